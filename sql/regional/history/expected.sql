-- The events to be expected in the base years, before their counts are met. Grain: geo, year, sex, age reached.
-- Reads: prepared.national_cohort, regional.cohort, regional.emigration, regional.immigration, regional.national_start
-- name: births
-- At the national rates and sex ratio of the first projected year, by the child's sex and the mother's age.
with
    sex_share as (
        select geo as country, sex, (entering + 1e-3) / sum(entering + 1e-3) over (partition by geo) as share
        from prepared.national_cohort
        where year = $start and age = 0
    )

select
    country, geo, year, sex_share.sex, age, fertility * (entering + coalesce(population_end, entering)) / 2 * share as n
from regional.cohort as cohort
inner join regional.national_start using (country, sex, age)
inner join sex_share using (country)
where cohort.sex = 'F' and age between 10 and 59
;

-- name: deaths
-- At the national probabilities of the first projected year.
select country, geo, year, sex, age, mortality * entering as n
from regional.cohort
inner join regional.national_start using (country, sex, age)
;

-- name: international
-- International migrants in proportion to each region's size, with the same ages in every region (Eurostat 2021,
-- eq. 12 and 25). The standard schedule shapes what the counts leave open.
with
    national as (select country, year, sex, age, exact_sum(entering) as entering from regional.cohort group by all),

    size as (select country, geo, year, exact_sum(entering) as size from regional.cohort group by all)

select country, geo, year, sex, age, entering * rogers_castro_standard(age) * size / greatest(country_size, 1) as n
from size
inner join (select country, year, exact_sum(size) as country_size from size group by all) using (country, year)
inner join national using (country, year)
;

-- name: internal
-- Internal migrants at the ages of the country's international migrants (Eurostat 2021, section 9), or without those
-- by the standard schedule. The counts overrule this wherever they give ages.
with
    international as (
        select country, sex, age, exact_sum(n) / nullif(exact_sum(entering), 0) as rate
        from
            (
                from regional.immigration
                union all by name
                from regional.emigration
            )
        inner join regional.cohort using (geo, year, sex, age)
        group by all
    )

select country, geo, year, sex, age, entering * coalesce(rate, rogers_castro_standard(age)) as n
from regional.cohort
left join international using (country, sex, age)
