-- The population on 1 January of the year after $year. Grain: geo, sex, age.
-- Reads: regional.account, regional.place
select 1 as replicate, geo, $year + 1 as year, sex, age, population_end as n
from regional.account
inner join regional.place using (place, is_male)
