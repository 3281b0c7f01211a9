-- Events beside their exposure, in the base years. Grain: geo, year, sex, age reached.
-- Reads: regional.births, regional.cohort
-- name: of_cohorts
-- Deaths or migrants, from the table $events, and the cohort on 1 January.
select country, geo, year, sex, age, n, entering as exposure
from $events
inner join regional.cohort using (geo, year, sex, age)
;

-- name: of_women
-- Births and the years lived by women (Eurostat 2021, eq. 6). The ages are 14 to 50.
-- The few births outside these ages count at the nearest of them.
select country, geo, year, sex, age, n, (entering + coalesce(population_end, entering)) / 2 as exposure
from
    (
        select geo, year, 'F' as sex, least(greatest(age, 14), 50) as age, exact_sum(n) as n
        from regional.births
        group by all
    )
inner join regional.cohort using (geo, year, sex, age)
