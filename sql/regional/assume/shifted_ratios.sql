-- Smoothed rates, shifted to reproduce the last base year's events, over those of the country (Eurostat 2021,
-- eq. 3 and 8). Grain: geo, sex, age reached. The country's rate is that of its regions together. A region without
-- events in the last year is not shifted, since it would then have none for decades.
-- Reads: regional.event, regional.smoothed
with
    last_year as (from regional.event qualify year = max(year) over (partition by country)),

    shifted as (
        select
            last_year.*,
            rate
            * coalesce(nullif(exact_sum(n) over own, 0) / nullif(exact_sum(rate * exposure) over own, 0), 1) as rate
        from last_year
        inner join (select geo, sex, age, rate from regional.smoothed) using (geo, sex, age)
        window own as (partition by geo, sex)
    ),

    national as (
        select country, sex, age, sum(rate * exposure order by geo) / nullif(exact_sum(exposure), 0) as national_rate
        from shifted
        group by all
    )

select geo, sex, age, rate, coalesce(rate / nullif(national_rate, 0), 1) as ratio
from shifted
inner join national using (country, sex, age)
