-- Smoothed rates, shifted to reproduce the last base year's events, over those of the country (Eurostat 2021, eq. 3,
-- 8).
-- Grain: geo, sex, age reached. The country's rate is that of its regions together. A region without events in the last
-- year is not shifted, since it would then have none for decades.
-- Reads: event, regional.smoothed
with
    last_year as (select * from event qualify year = max(year) over (partition by country)),

    shift as (
        select
            geo, sex, coalesce(nullif(exact_sum(n), 0) / nullif(exact_sum(rate * last_year.exposure), 0), 1) as factor
        from last_year
        inner join regional.smoothed using (geo, sex, age)
        group by all
    ),

    shifted as (
        select last_year.country, geo, sex, age, rate * factor as rate, last_year.exposure
        from last_year
        inner join regional.smoothed using (geo, sex, age)
        inner join shift using (geo, sex)
    ),

    national as (
        select country, sex, age, sum(rate * exposure order by geo) / nullif(exact_sum(exposure), 0) as national_rate
        from shifted
        group by all
    )

select geo, sex, age, rate, coalesce(rate / nullif(national_rate, 0), 1) as ratio
from shifted
inner join national using (country, sex, age)
