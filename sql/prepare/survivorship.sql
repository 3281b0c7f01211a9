-- The stationary population of the first year's death rates, by which open age groups are split.
-- Grain: geo, sex, age. Units: years lived per birth. The top age counts for its life expectancy, but for no more
-- than five years, so that rates that are low or zero there do not draw the whole group to it.
-- Reads: prepared.mortality
with
    rate as (
        select geo, sex, age, coalesce(exact_sum(rate) / count(rate), 0) as rate
        from prepared.mortality
        where year = $year
        group by all
    ),

    cumulated as (
        select *, exact_sum(rate) over (partition by geo, sex order by age) - rate as earlier_hazard from rate
    )

select
    geo,
    sex,
    age,
    exp(- least(earlier_hazard, 600)) * if(age = $top_age, 1 / greatest(rate, 0.2), years_lived(rate)) as years_lived
from cumulated
