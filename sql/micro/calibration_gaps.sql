-- The targets with what the last pass gave. Grain: geo, component, period.
-- A total of weighted actors moves in jumps, so it is met within 0.5% or its own standard error, whichever is more.
-- Reads: micro.target, tallied_event
with
    simulated as (
        select
            label_of('geo', geo) as geo,
            $first_year + year as year,
            case
                label_of('event', kind)
                when 'birth'
                then 'births'
                when 'death'
                then 'deaths'
                when 'departure'
                then 'emigrants'
                when 'move_out'
                then 'emigrants'
                when 'move_in'
                then 'moves_in'
            end as component,
            weight,
            events
        from tallied_event
    ),

    total as (
        select target.geo, target.component, target.year, to_persons(sum(weight)) as n, sum(events) as events
        from micro.target as target
        inner join
            simulated
            on (target.geo, target.component) = (simulated.geo, simulated.component)
            and simulated.year between target.year and target.last_year
        group by all
    )

select
    target.* replace (
        coalesce(total.n, 0) as simulated,
        greatest(0.005 * target.n, coalesce(sqrt(target.n * total.n / total.events), 0), 1e-3) as tolerance
    )
from micro.target as target
left join total using (geo, component, year)
