-- Events over exposure, pooled over the base years (Eurostat 2021, eq. 7 and section 9). Grain: geo, sex, age reached.
-- Reads: regional.event
select
    country,
    geo,
    sex,
    age,
    coalesce(exact_sum(n) / nullif(exact_sum(exposure), 0), 0) as rate,
    exact_sum(exposure) as exposure
from regional.event
group by all
