-- Births and the years lived by women (Eurostat 2021, eq. 6). Grain: geo, year, age reached from 14 to 50.
-- The few births outside these ages count at the nearest of them.
-- Reads: regional.births, regional.cohort
select country, geo, year, sex, age, n, (entering + coalesce(population_end, entering)) / 2 as exposure
from
    (
        select geo, year, 'F' as sex, least(greatest(age, 14), 50) as age, exact_sum(n) as n
        from regional.births
        group by all
    )
inner join regional.cohort using (geo, year, sex, age)
