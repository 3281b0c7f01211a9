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
with
    compared as (
        select immigration.position as immigration, emigration.position as emigration, receiving, sending
        from pooled
        inner join unknown as immigration on (immigration.geo, immigration.direction) = (destination, 'immigration')
        inner join unknown as emigration on (emigration.geo, emigration.direction) = (origin, 'emigration')
        where special is null
    )
select immigration as own, emigration as partner, receiving as n
from compared
union all
select emigration, immigration, sending
from compared
