-- Moves out and in by the gravity model, where they are not counted (Eurostat 2021, section 9).
-- Grain: as in observed.sql. Each region's leavers are shared among the others in proportion to their pull.
-- Reads: regional.coverage, regional.gravity_leaver, regional.gravity_pair
with
    scored as (
        select country, origin, destination, $size * size + $income * income + $distance * distance as score
        from regional.gravity_pair
    ),

    pulled as (select *, exp(score - max(score) over (partition by origin)) as pull from scored),

    flow as (
        select
            pulled.country,
            origin,
            destination,
            leavers * pull / sum(pull order by destination) over (partition by origin) as n
        from pulled
        inner join regional.gravity_leaver as leaver on pulled.origin = leaver.geo
    ),

    margin as (
        select country, 'internal_out' as measure, origin as geo, exact_sum(n) as n
        from flow
        group by all
        union all
        select country, 'internal_in', destination, exact_sum(n)
        from flow
        group by all
    )

select measure, geo, $start - 1 as year, true as is_reached, n
from margin
anti join regional.coverage using (country, measure)
