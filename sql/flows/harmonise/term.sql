-- The factors to be found, numbered from 0.
-- Grain: geo, direction.
-- Reads: pooled, report
create or replace table unknown as
select row_number() over (order by geo, direction) - 1 as position, geo, direction
from (select distinct geo, direction from report);

-- The terms of equations 3 and 4. A report counts towards the total of its own factor, and stands against it in the
-- equation of its partner's. A special case makes both sides of its flow equal, so that flow cancels from
-- equations 6 and 7, which leaves them linear.
-- Grain: own, partner (positions of factors). Persons per year.
create or replace table term as
select
    unnest([immigration.position, emigration.position]) as own,
    unnest([emigration.position, immigration.position]) as partner,
    unnest([receiving, sending]) as n
from pooled
inner join unknown as immigration on (immigration.geo, immigration.direction) = (destination, 'immigration')
inner join unknown as emigration on (emigration.geo, emigration.direction) = (origin, 'emigration')
where special is null
