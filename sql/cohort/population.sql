-- The projected population, with a row for every cell. Grain: replicate, geo, year, sex, age (100 and over together).
-- Reads: cohort.kind, cohort.stock, prepared.level
with
    closed as (
        select replicate, geo, year, sex, least(age, 100) as age, exact_sum(n) as n from cohort.stock group by all
    )

select replicate, area as geo, year, sex, age, coalesce(n, 0) as n
from (select distinct replicate, sex from cohort.kind)
cross join (select code as geo, label as area from prepared.level where axis = 'geo')
cross join (select label::integer as year from prepared.level where axis = 'year')
cross join range(101) as ages(age)
left join closed using (replicate, geo, year, sex, age)
