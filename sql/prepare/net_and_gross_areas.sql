-- The areas that have both net migration and gross flows.
-- Reads: input.emigration, prepared.destination, prepared.emigration, prepared.immigration, prepared.net_migration
select geo
from prepared.net_migration
intersect
(
    select geo
    from prepared.immigration
    union
    select geo
    from input.emigration
    union
    select geo
    from prepared.emigration
    where rate > 0
    union
    select destination
    from prepared.destination
)
