-- The seed of the fit of the population: each region's own age groups, split smoothly. Grain: geo, year, sex, age.
-- Reads: regional.slot, regional.target, series, single_age
select geo, year, sex, age, coalesce(value, 0) + 1e-6 as n
from (select distinct geo, year from regional.target where level = 99)
cross join regional.slot
left join
    (select geo, year, sex, age, value from single_age inner join series using (series)) using (geo, year, sex, age)
