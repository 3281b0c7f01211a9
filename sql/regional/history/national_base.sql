-- The parent's population at the start, as the coarsest count that the regions must meet. Grain: as in observed.sql.
-- Reads: regional.national_population
select 'population' as measure, geo, year, sex, age as youngest, age as oldest, false as is_reached, n
from regional.national_population
where year = $start
