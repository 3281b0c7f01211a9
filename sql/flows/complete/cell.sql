-- Every cell of the matrix. It has a row or a column for the world if there is any figure for one.
-- Grain: origin, destination, year. Persons per year; NULL where the flow is still to be estimated.
-- `carried` is for such a flow's figure from its other years.
-- Reads: area, calendar, harmonised, input.flow_total
with
    ends as (
        select geo, unnest(['origin', 'destination']) as side
        from area
        union
        select unnest([origin, destination]), unnest(['origin', 'destination'])
        from harmonised
        union
        select 'world', if(direction = 'immigration', 'origin', 'destination')
        from input.flow_total
        where partner = 'world'
    )
select
    origin,
    destination,
    year,
    last_year,
    n,
    basis,
    at_least,
    with_missing,
    null::double as carried,
    'world' not in (origin, destination) as is_inside
from (select geo as origin from ends where side = 'origin')
cross join (select geo as destination from ends where side = 'destination')
cross join (select distinct year, last_year from calendar)
left join harmonised using (origin, destination, year)
where origin <> destination
