-- Internal migrants at the ages of the country's international migrants (Eurostat 2021, section 9), or without those
-- by the standard schedule. Grain: geo, year, sex, age reached. The counts overrule this wherever they give ages.
-- Reads: regional.cohort, regional.emigration, regional.immigration
with
    international as (
        select country, sex, age, exact_sum(n) / nullif(exact_sum(entering), 0) as rate
        from
            (
                from regional.immigration
                union all
                from regional.emigration
            )
        inner join regional.cohort using (geo, year, sex, age)
        group by all
    )

select country, geo, year, sex, age, entering * coalesce(rate, rogers_castro_standard(age)) as n
from regional.cohort
left join international using (country, sex, age)
