-- Each area of the hierarchy with itself and all that contain it. Grain: geo, steps up. A cycle ends after 32 steps.
-- Reads: input.region
with recursive
    line as (
        select geo, geo as ancestor, 0 as steps
        from
            (
                select geo
                from input.region
                union
                select parent
                from input.region
                where parent is not null
            )
        union all
        select line.geo, region.parent, steps + 1
        from line
        inner join input.region as region on line.ancestor = region.geo
        where region.parent is not null and steps < 32
    )

select *
from line
