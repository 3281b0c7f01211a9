-- In the years with regional births, those are the cohort that reaches age 0 (Eurostat 2021, eq. 1).
-- Reads: regional.births, regional.cohort
update regional.cohort as cohort
set entering = born.n
from (select geo, year, sex, exact_sum(n) as n from regional.births group by all) as born
where cohort.age = 0 and cohort.geo = born.geo and cohort.year = born.year and cohort.sex = born.sex
