-- The totals, with immigration and emigration within the system made equal (section 2.3): each side's predicted
-- totals take half of the difference in proportion, or all of it if the other side has none. Where only the sum
-- over all partners is known, the regressions share it out. A prediction is never below its own harmonised flows,
-- which the report does not require, but without which the balancing can make totals negative.
-- Grain: geo, direction, year. Persons per year. `known_rest` is what a known total leaves for the estimated flows.
-- Reads: predicted, total
with
    initial as (
        select
            total.*,
            coalesce(given_all / (inside.predicted + outside.predicted), 1) as to_known,
            coalesce(known_system, greatest(inside.predicted * to_known, harmonised_part)) as initial_system,
            outside.predicted * to_known as predicted_world,
            if(direction = 'immigration', 1, -1) as sign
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
            count(distinct direction) filter (wants_system and initial_system > 0) as sides
        from initial
        group by year
    ),
    movable as (
        select year, direction, sum(initial_system order by geo) as movable
        from initial
        where wants_system and initial_system > 0
        group by all
    )
select
    *,
    initial_system * if(wants_system and initial_system > 0, 1 - sign * gap / sides / movable, 1) as balanced,
    if(harmonised_system is null and not wants_system, greatest(known_system - harmonised_part, 0), null) as known_rest
from initial
inner join gaps using (year)
left join movable using (year, direction)
