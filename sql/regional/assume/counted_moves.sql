-- A base year's internal migration, for the countries that have it in both directions. Grain: geo, sex, age reached.
-- The moves in are the region's share of the moves out of all regions, so the two balance.
-- Reads: regional.internal_in, regional.mean_cohort, regional.out_migration
with
    arriving as (select geo, sex, age, exact_sum(n) as arrivals from regional.internal_in group by all),

    leaving as (select geo, sex, age, least(rate, 1) as probability from regional.out_migration)

select
    leaving.*,
    probability * size as moves_out,
    exact_sum(probability * size) over pool * coalesce(
        arrivals / nullif(exact_sum(arrivals) over pool, 0), size / nullif(exact_sum(size) over pool, 0), 0
    ) as moves_in
from leaving
inner join arriving using (geo, sex, age)
inner join regional.mean_cohort using (geo, sex, age)
window pool as (partition by country, sex, age)
