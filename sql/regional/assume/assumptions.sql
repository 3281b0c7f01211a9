-- How each region differs from its country at the start. Grain: geo, sex, age reached.
-- A ratio without data is 1. A residual loss adds to the probability of moving out, and a gain to the moves in.
-- `base_share` is the region's share of the population at the start, to which its share of the pool tends (eq. 32).
-- Reads: regional.base, regional.counted_move, regional.emigration_rate, regional.fertility, regional.immigration_rate
-- Reads: regional.mean_cohort, regional.mortality, regional.region, regional.residual_move, regional.slot
with
    cell as (
        select
            mean_cohort.*,
            region,
            region * 202 + slot as id,
            nation * 65536 + slot as cell,
            base.n as base,
            coalesce(mortality.ratio, 1) as mortality_ratio,
            coalesce(fertility.ratio, 1) as fertility_ratio,
            coalesce(immigration.ratio, 1) as immigration_ratio,
            coalesce(emigration.ratio, 1) as emigration_ratio,
            least(
                coalesce(probability, 0) + coalesce(greatest(- residual.n, 0) / nullif(size, 0), 0), 1
            ) as out_probability,
            coalesce(moves_in, 0) + greatest(residual.n, 0) as moves_in
        from regional.region
        inner join regional.mean_cohort using (country, geo)
        inner join (select *, least(greatest(age, 14), 50) as fertile_age from regional.slot) using (sex, age)
        inner join regional.base as base using (geo, sex, age)
        left join regional.mortality as mortality using (geo, sex, age)
        left join
            (select * rename(age as fertile_age) from regional.fertility) as fertility using (geo, sex, fertile_age)
        left join regional.immigration_rate as immigration using (country, geo, sex, age)
        left join regional.emigration_rate as emigration using (country, geo, sex, age)
        left join regional.counted_move using (geo, sex, age)
        left join regional.residual_move as residual using (country, geo, sex, age)
    ),

    whole as (
        select geo, (sum(base) + 1) / sum(sum(base) + 1) over (partition by country) as size_share
        from cell
        group by country, geo
    )

select
    * exclude (base, moves_in, size),
    coalesce(base / nullif(sum(base) over pool, 0), size_share) as base_share,
    coalesce(moves_in / nullif(exact_sum(moves_in) over pool, 0), base_share) as in_share
from cell
inner join whole using (geo)
window pool as (partition by country, sex, age)
order by id
