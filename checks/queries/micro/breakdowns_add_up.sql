-- Every breakdown, and the joint table, adds up to the population of each area, sex and five-year age group.
-- Grain: dimension, geo, year, sex, with the largest residual over ages, in each year in which a step begins or ends.
-- Reads: output.balance, output.breakdown, output.detail, output.population
with
    counted_year as (
        select year
        from output.balance
        union
        select $first_year
        union
        select $last_year
    ),

    part as (
        select dimension, geo, year, sex, age, sum(coalesce(n, 'nan')) as n
        from output.breakdown
        group by all
        union all
        select 'detail', geo, year, sex, age, sum(coalesce(n, 'nan'))
        from output.detail
        group by all
    ),

    -- Those that the inputs call for must be there, and any other must add up too.
    listed as (
        select unnest($dimensions::varchar[]) as dimension
        union
        select dimension
        from part
    ),

    expected as (
        from listed
        union
        select 'detail'
        from listed
        where dimension in ('birth_group', 'education', 'labour_status')
    ),

    whole as (
        select dimension, geo, year, sex, age, n
        from
            (
                select geo, year, sex, age - age % 5 as age, sum(n) as n
                from output.population
                semi join counted_year using (year)
                group by all
            )
        cross join expected
    )

select
    cell_name(geo, year, sex) || ', ' || dimension as cell,
    max(abs(coalesce(part.n, 0) - coalesce(whole.n, 0))) as residual
from whole
full join part using (dimension, geo, year, sex, age)
group by dimension, geo, year, sex
