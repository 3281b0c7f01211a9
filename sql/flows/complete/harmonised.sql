-- One figure for each flow that has any: the known one, else the receiving side's, else the sending side's
-- (section 3.2). An area's own figures for partners outside the matrix add up to its flow with the world.
-- Grain: origin, destination, year. Persons per year.
-- Reads: area, calendar, input.known_flow, output.flow_adjusted
with
    figures as (
        select origin, destination, year, last_year, n, 'known_flow' as basis, 1 as preference
        from input.known_flow
        where origin <> destination and not is_unknown(origin) and not is_unknown(destination)
        union all
        select origin, destination, year, last_year, n, reported_by, if(reported_by = 'receiving', 2, 3)
        from output.flow_adjusted
        where if(reported_by = 'receiving', destination, origin) in (from area)
    ),
    preferred as (
        select
            origin as named_origin,
            destination as named_destination,
            calendar.year,
            arg_min(n, preference) as n,
            arg_min(basis, preference) as basis
        from figures
        inner join calendar on calendar_year between figures.year and coalesce(figures.last_year, figures.year)
        group by all
    ),
    placed as (
        select
            *,
            if(named_origin in (from area), named_origin, 'world') as origin,
            if(named_destination in (from area), named_destination, 'world') as destination
        from preferred
        -- A known flow with the world stands for all the reported partners there.
        qualify
            basis = 'known_flow'
            or not bool_or(basis = 'known_flow' and 'world' in (named_origin, named_destination)) over (
                partition by origin, destination, year
            )
    )
select origin, destination, year, sum(n order by n) as n, max(basis) as basis
from placed
where origin <> destination
group by all
