-- The national population in whole persons. Grain: geo, year, sex, age.
-- The first year is rounded so that its sums over ages are rounded too, which keeps the whole totals of age groups.
-- A cohort keeps the threshold at which it was rounded up, so that rounding alone never makes it grow.
-- Reads: prepared.national_projection
with
    population as (select * from prepared.national_projection where component = 'population'),

    threshold as (
        select
            geo,
            sex,
            year - age as born,
            (sum((n * 1073741824)::bigint) over (partition by geo, sex order by age) / 1073741824 - n + 0.5) % 1 as lift
        from population
        where year = $start
    )

select geo, year, sex, age, floor(n + coalesce(lift, 0.5))::bigint as n
from (select *, if(age = 100 and year > $start, null, year - age) as born from population)
left join threshold using (geo, sex, born)
