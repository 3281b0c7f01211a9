-- Moves out and in by the gravity model, where they are not counted (Eurostat 2021, section 9).
-- Grain: as in observed.sql. Each region's leavers are shared among the others in proportion to their weight.
-- Reads: regional.coverage, regional.gravity_leaver, regional.gravity_pair
with
    scored as (select *, $size * size + $income * income + $distance * distance as score from regional.gravity_pair),

    weighted as (select *, exp(score - max(score) over (partition by origin)) as weight from scored),

    flow as (
        select
            weighted.country,
            unnest(['internal_out', 'internal_in']) as measure,
            unnest([origin, destination]) as geo,
            leavers * weight / sum(weight order by destination) over (partition by origin) as n
        from weighted
        inner join regional.gravity_leaver as leaver on weighted.origin = leaver.geo
    )

select measure, geo, $start - 1 as year, true as is_reached, exact_sum(n) as n
from flow
anti join regional.coverage using (country, measure)
group by measure, geo
