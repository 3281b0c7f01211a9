-- Each region's pooled rates as a list by age, beside those of its country. Grain: geo, sex.
-- Reads: regional.pooled
with
    pooled as (
        select
            *, coalesce(exact_sum(rate * exposure) over cell / nullif(exact_sum(exposure) over cell, 0), 0) as national
        from regional.pooled
        where country in (select unnest($countries::varchar[]))
        window cell as (partition by country, sex, age)
    )

select country, geo, sex, list([age, rate, exposure, national] order by age)
from pooled
group by all
order by geo, sex
