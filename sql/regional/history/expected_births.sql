-- The births of the base years at the national rates and sex ratio of the first projected year.
-- Grain: geo, year, the child's sex, the mother's age reached.
-- Reads: prepared.national_cohort, regional.cohort, regional.national_rate
with
    sex_share as (
        select geo as country, sex, (entering + 1e-3) / sum(entering + 1e-3) over (partition by geo) as share
        from prepared.national_cohort
        where year = $start and age = 0
    )

select
    country, geo, year, sex_share.sex, age, fertility * (entering + coalesce(population_end, entering)) / 2 * share as n
from regional.cohort as cohort
inner join
    (select geo as country, sex, age, fertility from regional.national_rate where year = $start) using (
        country, sex, age
    )
inner join sex_share using (country)
where cohort.sex = 'F' and age between 10 and 59
