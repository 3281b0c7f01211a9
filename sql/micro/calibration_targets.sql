-- The observed totals of the periods within the run. Grain: geo, component, period.
-- Reads: input.observed
with
    period as (
        select geo, component, year, coalesce(last_year, year) as last_year, n
        from input.observed
        where year >= $first_year and coalesce(last_year, year) < $last_year
    )

select
    * replace (n * (last_year - year + 1) as n),
    lag(last_year, 1, -1) over (partition by geo, component order by year, last_year) >= year as overlaps_earlier,
    concat('geo=', geo, ', year=', year, ', component=', component) as cell,
    (n > 0)::double as factor,
    0::double as simulated,
    0::double as tolerance
from period
