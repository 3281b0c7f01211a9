-- The population is in whole persons.
-- If it has up to three decimals, it may be in thousands: then load it with --scale 1000.
-- Grain: geo, year. The residual is the share of cells that have a fraction, if none has more than three decimals, as
-- fitted or weighted counts would. No country has two thousand million people.
-- Reads: input.population
select
    printf('%s: %.6g people', cell_name(geo, year, null), sum(n)) as cell,
    if(max(abs(n * 1000 - round(n * 1000))) < 1e-5, avg((n <> round(n))::integer), 0) as residual
from input.population
where n > 0 and coalesce(year >= $since, true) and (len($areas::varchar[]) = 0 or list_contains($areas::varchar[], geo))
group by geo, year
having count(*) >= 4 and sum(n) < 2e6
