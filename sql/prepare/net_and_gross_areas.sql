-- The areas that have both net migration and gross flows.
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
