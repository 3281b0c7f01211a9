-- Where the emigrants of each area and birth group go. Grain: geo, birth_group, destination.
-- Areas that this run does not project count as the world.
-- Reads: input.destination, matched, prepared.level, sending
select
    matched.geo,
    matched.birth_group,
    if(
        listed.destination in (select label from prepared.level where axis = 'geo'), listed.destination, 'world'
    ) as destination,
    list_sum(list(listed.share order by listed.destination)) as share
from matched
semi join sending using (geo, birth_group)
inner join
    input.destination as listed
    on matched.value.geo is not distinct from listed.geo
    and matched.value.birth_group is not distinct from listed.birth_group
group by 1, 2, 3
