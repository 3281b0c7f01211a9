-- Regions with rows of migrants, inside a projected area that has none of its own. Grain: region.
-- Reads: input.immigration, input.net_migration, input.region, listed, prepared.level
with recursive
    ancestor as (
        select geo, parent as area
        from input.region
        where geo in (select geo from listed)
        union
        select ancestor.geo, region.parent
        from ancestor
        inner join input.region as region on ancestor.area = region.geo
    )

select
    'geo=' || geo as cell,
    concat(
        'this is part of ', area, ', which is projected as a whole and has no migrants of its own. Add its total'
    ) as problem
from ancestor
where
    area in (select label from prepared.level where axis = 'geo')
    and geo not in (select label from prepared.level where axis = 'geo')
    and area not in (
        select geo
        from input.immigration
        union
        select geo
        from input.net_migration
    )
