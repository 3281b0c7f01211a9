-- Each area of input.region with every area that contains it. Grain: geo, area. An area in a cycle contains itself.
-- Reads: input.region
with recursive
    ancestor as (
        select geo, parent as area
        from input.region
        union
        select ancestor.geo, region.parent
        from ancestor
        inner join input.region as region on ancestor.area = region.geo
    )

select *
from ancestor
