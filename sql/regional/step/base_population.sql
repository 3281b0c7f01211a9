-- The population of the regions and their countries at the start. Grain: geo, sex, age.
-- Reads: regional.base, regional.national_population
select 1 as replicate, geo, $start as year, sex, age, n
from regional.base
union all
select 1, geo, year, sex, age, n
from regional.national_population
where year = $start
