-- One replicate's arriving actors, with the chances that decide their ages and traits. Grain: stratum, ordinal.
--
-- Within a stratum, successive actors fall on a low-discrepancy sequence from a random start: they cover its ages and
-- traits evenly, and an actor is the same person in every scenario that has at least that many. The strides are those
-- of the R2 sequence, from the plastic number. `known_identity` only saves hashing what an earlier draw has hashed.
-- Reads: known_identity, micro.pool, micro.stratum
with
    started as materialized(
        select
            stratum,
            coalesce(pool, 0) as pool,
            id,
            actors,
            to_units(n) as units,
            year - $first_year as year,
            code_of('geo', geo) as geo,
            code_of('birthplace', birthplace) as birthplace,
            code_of('sex', sex) as sex,
            random_uniform($seed::bigint, $replicate::bigint, id, 'arrival_cell', 0) as age_start,
            random_uniform($seed::bigint, $replicate::bigint, id, 'donor', 0) as donor_start
        from micro.stratum
        left join (select stratum, pool from micro.pool) using (stratum)
    )

select
    stratum,
    pool,
    id as stratum_id,
    ordinal,
    coalesce(known.actor, md5_number_lower(id || ' ' || ordinal)) as id,
    divide(units, actors) + (ordinal < units % actors)::integer as weight,
    year,
    geo,
    birthplace,
    sex,
    (age_start + ordinal * 0.7548776662466927::double) % 1 as age_chance,
    (donor_start + ordinal * 0.5698402909980532::double) % 1 as donor_chance
from (select *, unnest(range(actors)) as ordinal from started)
left join known_identity as known using (id, ordinal)
order by stratum, ordinal
