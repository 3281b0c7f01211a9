-- A base year's internal migration, for the countries that have it in both directions. Grain: geo, sex, age reached.
-- The moves in are the region's share of the moves out of all regions, so the two balance.
-- Reads: regional.internal_in, regional.mean_cohort, regional.out_migration
with
    arriving as (select geo, sex, age, exact_sum(n) as arrivals from regional.internal_in group by all),

    both_ways as (
        select country, geo, sex, age, least(rate, 1) as probability, least(rate, 1) * size as moves_out, arrivals
        from regional.out_migration
        inner join arriving using (geo, sex, age)
        inner join regional.mean_cohort using (country, geo, sex, age)
    ),

    pool as (
        select
            country,
            sex,
            age,
            exact_sum(moves_out) as pool,
            exact_sum(arrivals) as all_arrivals,
            exact_sum(size) as all_size
        from both_ways
        inner join regional.mean_cohort using (country, geo, sex, age)
        group by all
    )

select
    geo,
    sex,
    age,
    probability,
    moves_out,
    pool * coalesce(arrivals / nullif(all_arrivals, 0), size / nullif(all_size, 0), 0) as moves_in
from both_ways
inner join regional.mean_cohort using (country, geo, sex, age)
inner join pool using (country, sex, age)
