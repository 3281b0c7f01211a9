-- Every cell of the matrix. It has a row or a column for the world if there is any figure for one.
-- Grain: origin, destination, year. Persons per year; NULL where the flow is still to be estimated.
-- Reads: area, calendar, harmonised, input.flow_total
with
    origins as (
        from area
        union
        select origin
        from harmonised
        union
        select 'world'
        from input.flow_total
        where partner = 'world' and direction = 'immigration'
    ),
    destinations as (
        from area
        union
        select destination
        from harmonised
        union
        select 'world'
        from input.flow_total
        where partner = 'world' and direction = 'emigration'
    )
select origin, destination, year, last_year, n, basis, 'world' not in (origin, destination) as is_inside
from (select geo as origin from origins)
cross join (select geo as destination from destinations)
cross join (select distinct year, last_year from calendar)
left join harmonised using (origin, destination, year)
where origin <> destination
