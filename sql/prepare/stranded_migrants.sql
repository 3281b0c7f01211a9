-- Regions with rows of migrants, inside a projected area that has none of its own. Grain: region.
-- Reads: input.immigration, input.net_migration, prepared.level, region_ancestor
select
    'geo=' || geo as cell,
    concat(
        'this is part of ', area, ', which is projected as a whole and has no migrants of its own. Add its total'
    ) as problem
from region_ancestor
where
    geo in (select geo from $flow)
    and area in (select label from prepared.level where axis = 'geo')
    and geo not in (select label from prepared.level where axis = 'geo')
    and area not in (select geo from input.immigration)
    and area not in (select geo from input.net_migration)
