-- The actors who arrive. Grain: stratum (year, geo, sex, birthplace), whose total they carry exactly.
--
-- The base's rules and scale apply, to five years' worth of arrivals as in QuantMig's database. The scale is cut if the
-- arrivals before any scenario's changes would get more than $most actors, so that it is the same in all scenarios.
-- Reads: micro.base_scale, prepared.immigration, prepared.unchanged_arrivals, sampling_rule
with
    stratum as (
        select year, geo, sex, birthplace, exact_sum(n) as n
        from prepared.immigration
        group by all
        having exact_sum(n) > 0
    ),

    base as (
        select scale * least(1, $most * n / actors / coalesce(arrivals, 0)) as scale
        from micro.base_scale
        cross join (select nullif(n, 0) as arrivals from prepared.unchanged_arrivals)
    )

select
    (row_number() over (order by year, geo, sex, birthplace))::integer as stratum,
    stratum.*,
    md5_number_lower(to_json([year::varchar, geo, sex, birthplace])::varchar) as id,
    least(greatest(ceil((rule.actors / 5 + rule.fraction * n) * base.scale), 1), to_units(n))::bigint as actors
from stratum
inner join sampling_rule as rule on 5 * n > rule.above and 5 * n <= rule.up_to
cross join base
