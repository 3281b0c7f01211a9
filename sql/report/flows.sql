-- The flow matrix among the $most_areas areas with the most migrants, in its latest $most_years years.
-- Grain: year, origin, destination. Persons per year.
-- Reads: output.flow
with
    largest as (
        select geo
        from (select unnest([origin, destination]) as geo, n from output.flow)
        group by geo
        order by sum(n) desc, geo
        limit $most_areas
    )

select concat_ws('-', year, nullif(last_year, year)) as period, origin, destination, round(n, 1) as n, status
from output.flow
where origin in (from largest) and destination in (from largest) and isfinite(n)
qualify dense_rank() over (order by year desc) <= $most_years
order by year, origin, destination
