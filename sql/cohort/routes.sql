-- The shares of a route's emigrants that go to each other area. Grain: route, destination.
-- Reads: cohort.member, prepared.destination, prepared.level
select route, area.code as destination, share
from (select distinct route, area as geo, birth_group from cohort.member)
inner join prepared.destination as destination using (geo, birth_group)
inner join prepared.level as area on area.axis = 'geo' and area.label = destination.destination
