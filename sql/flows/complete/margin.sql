-- The totals, with immigration and emigration within the system made equal (section 2.3): each side's least certain
-- totals take half of the difference in proportion, or all of it if the other side has none. Those are the predicted
-- ones; else those from an area's own figures; else what known totals leave for missing flows, if the difference is at
-- most $largest_gap of these totals. Where only the sum over all partners is known, the regressions share it out. A
-- prediction is never below its own harmonised flows, which the report does not require, but without which the
-- balancing can make totals negative.
-- Grain: geo, direction, year. Persons per year. `known_rest` is what a known total leaves for the estimated flows.
-- Reads: predicted, total
with
    initial as (
        select
            total.*,
            coalesce(given_all / (inside.predicted + outside.predicted), 1) as to_known,
            coalesce(
                known_system, greatest(coalesce(inside.predicted * to_known, own_system), harmonised_part)
            ) as initial_system,
            outside.predicted * to_known as predicted_world,
            if(direction = 'immigration', 1, -1) as sign,
            case
                when wants_system then 1 when known_system is null then 2 when harmonised_system is null then 3
            end as certainty
        from total
        left join
            predicted as inside
            on (inside.model, inside.origin, inside.year) = (direction || '_system', geo, total.year)
        left join
            predicted as outside
            on (outside.model, outside.origin, outside.year) = (direction || '_world', geo, total.year)
    ),
    gaps as (
        select
            year,
            sum(sign * initial_system order by geo, direction) as gap,
            min(certainty) as least_certainty,
            sum(initial_system order by geo, direction) filter (certainty = 3) / 2 as known_size
        from initial
        group by year
    ),
    parts as (
        select
            *,
            case
                when certainty is distinct from least_certainty or certainty is null
                then 0
                when certainty < 3
                then initial_system
                when abs(gap) <= $largest_gap * known_size
                then greatest(initial_system - harmonised_part, 0)
                else 0
            end as movable
        from initial
        inner join gaps using (year)
    ),
    sums as (
        select
            *,
            count(distinct direction) filter (movable > 0) over (partition by year) as sides,
            sum(movable order by geo) over (partition by year, direction) as all_movable
        from parts
    )
select
    *,
    initial_system - if(movable > 0, sign * gap / sides * movable / all_movable, 0) as balanced,
    if(certainty = 3, greatest(balanced - harmonised_part, 0), null) as known_rest
from sums
