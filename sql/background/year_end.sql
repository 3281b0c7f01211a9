-- The population at the end of a year, with the events that led to it. Grain: year, geo, kind, age.
-- Reads: background.survivor
select
    $year::integer + 1 as year, geo, kind, age, n, cap - n as deaths, arrived as immigrants, taken as emigrants, asked
from background.survivor
