-- Each region's pooled rates beside those of its country. Grain: geo, sex, age, in that order.
-- Reads: regional.pooled
with
    pooled as (
        select
            *, coalesce(exact_sum(rate * exposure) over cell / nullif(exact_sum(exposure) over cell, 0), 0) as national
        from regional.pooled
        where country in (select unnest($countries::varchar[]))
        window cell as (partition by country, sex, age)
    )

select country, geo, sex, age, rate, exposure, national, age = min(age) over (partition by geo, sex) as is_youngest
from pooled
order by geo, sex, age
