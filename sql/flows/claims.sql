-- What becomes of the input rows of the flow steps. Grain: input row.
-- Reads: calendar, input.flow_total, input.known_flow, output.flow_adjusted, total
-- name: series
-- A series counts in the years of the matrix, and in the nearest year on either side of them.
with
    span as (select min(calendar_year) as earliest, max(calendar_year) as latest from calendar),

    named as (
        select unnest([origin, destination]) as geo
        from output.flow_adjusted
        union
        select unnest([origin, destination])
        from input.known_flow
        union
        select geo
        from $of_matrix
    ),

    listed as (
        select
            input_id,
            year,
            coalesce(last_year, year) as last_year,
            row($series) as series,
            list_distinct([$places]) as places
        from $given
    )

select
    input_id,
    case
        when
            not list_has_all((select list(geo) from named), places)
            and exists (from $of_matrix where geo != 'world' and geo not in (select unnest(places) from listed))
        then 'slip'
        when not list_has_all((select list(geo) from $of_matrix), places)
        then 'areas'
        when year is null and count(year) over same > 0
        then 'dated'
        when
            last_year < max(year) filter (year <= earliest) over same
            or year > min(last_year) filter (last_year >= latest) over same
        then 'years'
        else 'used'
    end as fate
from listed
cross join span
window same as (partition by series)
;

-- name: totals
with
    applying as (
        select
            input_id,
            rank() over (partition by geo, direction, partner, calendar_year order by given.year nulls last)
            = 1 as wins,
            (partner = 'world' or harmonised_system is not null)
            and (partner = 'system' or harmonised_world is not null) as is_settled
        from input.flow_total as given
        inner join total using (geo, direction)
        inner join
            calendar
            on calendar.year = total.year
            and coalesce(calendar_year between given.year and coalesce(given.last_year, given.year), true)
    )

select
    input_id,
    case
        when bool_or(wins and not is_settled)
        then 'used'
        when bool_or(wins)
        then 'settled'
        when count(wins) > 0
        then 'dated'
        else 'years'
    end as fate
from input.flow_total
left join applying using (input_id)
group by input_id
;
