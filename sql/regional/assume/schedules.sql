-- Each region's pooled rates as lists by age, beside those of its country. Grain: geo, sex.
-- Reads: regional.pooled
with
    national as (
        select
            country, sex, age, coalesce(exact_sum(rate * exposure) / nullif(exact_sum(exposure), 0), 0) as national_rate
        from regional.pooled
        group by all
    )

select
    country,
    geo,
    sex,
    list(age order by age),
    list(rate order by age),
    list(exposure order by age),
    list(national_rate order by age)
from regional.pooled
inner join national using (country, sex, age)
where country in (select unnest($countries::varchar[]))
group by all
order by geo, sex
