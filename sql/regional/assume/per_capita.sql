-- International migrants per head, pooled over the base years, and their ratio to the country's (Eurostat 2021,
-- eq. 19-22, 28 and 29). Grain: geo, sex, age reached.
-- The rate is zero where nobody lives, and does not rise after age 80. Where the country's is zero, the ratio is 1.
-- Reads: regional.event
with
    pooled as (
        select country, geo, sex, age, coalesce(exact_sum(n) / nullif(exact_sum(exposure), 0), 0) as rate
        from regional.event
        group by grouping sets ((country, geo, sex, age), (country, sex, age))
    ),

    falling as (
        select * replace (if(age <= 80, rate, min(rate) filter (age >= 80) over by_age) as rate)
        from pooled
        window by_age as (partition by country, geo, sex order by age)
    )

select own.*, national.rate as national_rate, coalesce(own.rate / nullif(national.rate, 0), 1) as ratio
from falling as own
inner join falling as national using (country, sex, age)
where own.geo is not null and national.geo is null
