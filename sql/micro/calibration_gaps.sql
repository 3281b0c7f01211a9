-- The targets with what the last pass gave. Grain: geo, component, period.
-- A total of weighted actors moves in jumps, so it is met within 0.5% or its own standard error, whichever is more.
-- Reads: micro.target, tallied_event
create or replace table micro.target as
with
    simulated as (
        select * replace (label_of('geo', geo) as geo, $first_year + year as year, label_of('event', kind) as kind)
        from tallied_event
    ),

    total as (
        select target.geo, target.component, target.year, to_persons(sum(weight)) as n, sum(events) as events
        from micro.target as target
        inner join
            simulated
            on (target.geo, target.component) = (simulated.geo, if(kind = 'move_in', 'moves_in', component_of(kind)))
            and simulated.year between target.year and target.last_year
        group by all
    )

select
    target.* replace (
        coalesce(total.n, 0) as simulated,
        greatest(0.005 * target.n, coalesce(sqrt(target.n * total.n / total.events), 0), 1e-3) as tolerance
    )
from micro.target as target
left join total using (geo, component, year);

-- The worst target first.
select cell, simulated, n, abs(simulated - n) > tolerance
from micro.target
order by abs(simulated - n) / tolerance desc
