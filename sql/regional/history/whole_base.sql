-- The regions' whole persons at $position in each block. Grain: geo, sex, block.
-- They share the nation's by what they are due: what they should have so far, less what they have.
-- Reads: base_block, regional.base
with
    due as (
        select *, greatest(wanted - coalesce(given, 0), 0) as weight
        from base_block
        left join
            (select geo, sex, first_age, sum(n) as given from regional.base group by all) using (geo, sex, first_age)
        where age - first_age = $position
    ),

    cells as (
        select
            cell,
            sex,
            age,
            first_age,
            total,
            list(geo order by part) as geos,
            list(weight order by part) as weights,
            list(wanted order by part) as fallbacks
        from due
        group by all
    )

select
    unnest(geos) as geo,
    sex,
    age,
    first_age,
    unnest(whole_shares(total, weights, fallbacks, [], first_point(cell, 0))) as n
from cells
