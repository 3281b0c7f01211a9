-- The deaths of the base years at the national probabilities of the first projected year.
-- Grain: geo, year, sex, age reached.
-- Reads: regional.cohort, regional.national_rate
select country, geo, year, sex, age, mortality * entering as n
from regional.cohort
inner join
    (select geo as country, sex, age, mortality from regional.national_rate where year = $start) using (
        country, sex, age
    )
