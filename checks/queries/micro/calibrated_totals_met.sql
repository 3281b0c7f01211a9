-- The simulated events of each calibrated period meet the observed total. The residual is in units of its tolerance.
-- Reads: output.calibration_target, output.event
with
    simulated as (
        select
            geo,
            year,
            case
                when kind in ('birth', 'death')
                then kind || 's'
                when kind in ('departure', 'move_out')
                then 'emigrants'
                when kind = 'move_in'
                then 'moves_in'
            end as component,
            n
        from output.event
    )

select
    cell_name(target.geo, target.year, null) || ', ' || target.component as cell,
    (coalesce(sum(simulated.n), 0) - target.n) / target.tolerance as residual
from output.calibration_target as target
left join
    simulated
    on (target.geo, target.component) = (simulated.geo, simulated.component)
    and simulated.year between target.year and target.last_year
group by target.geo, target.year, target.component, target.n, target.tolerance
