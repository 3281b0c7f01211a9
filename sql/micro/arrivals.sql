-- One replicate's arriving actors. Grain: stratum, ordinal.
--
-- Within a stratum, successive actors fall on a low-discrepancy sequence from a random start: they cover its ages and
-- traits evenly, and an actor is the same person in every scenario that has at least that many. The strides are those
-- of the R2 sequence, from the plastic number.
with
    started as (
        select
            *,
            random_uniform($seed::bigint, $replicate::bigint, id, 'arrival_cell', 0) as age_start,
            random_uniform($seed::bigint, $replicate::bigint, id, 'donor', 0) as donor_start
        from micro.stratum
        left join (select stratum, pool from micro.pool) using (stratum)
    ),

    actor as (
        select
            * exclude (age_start, donor_start),
            (age_start + ordinal * 0.7548776662466927::double) % 1 as age_chance,
            (donor_start + ordinal * 0.5698402909980532::double) % 1 as donor_chance
        from (select *, unnest(range(actors)) as ordinal from started)
    )

select
    md5_number_lower(id || ' ' || ordinal) as id,
    divide(to_units(n), actors) + (ordinal < to_units(n) % actors)::integer as weight,
    year - $first_year as year,
    geo,
    sex,
    birthplace,
    drawn.age,
    coalesce(given.education, copied.education) as education,
    given.education is null as education_is_final,
    coalesce(given.mother_education, copied.mother_education) as mother_education,
    coalesce(given.religion, copied.religion) as religion,
    coalesce(given.language, copied.language) as language
from actor
asof inner join micro.arrival_share as drawn on actor.stratum = drawn.stratum and age_chance >= drawn.below
inner join micro.arrival_kind as given on drawn.kind = given.kind
asof left join micro.profile as copied on actor.pool = copied.pool and donor_chance >= copied.below
