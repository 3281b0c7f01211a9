-- The areas that have both net migration and gross flows. Grain: geo.
-- Reads: input.emigration, prepared.destination, prepared.emigration, prepared.immigration, prepared.net_migration
select
    'geo=' || geo as cell,
    'this area also has gross flows, in or out, so migrants would count twice. Keep one kind' as problem
from (select distinct geo from prepared.net_migration)
where
    geo in (select geo from prepared.immigration)
    or geo in (select geo from input.emigration)
    or geo in (select geo from prepared.emigration where rate > 0)
    or geo in (select destination from prepared.destination)
