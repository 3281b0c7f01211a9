-- The actors of each cell. They share its persons in whole multiples of 2^-30, so their weights add up exactly.
-- Grain: actor.
-- Reads: base_cell
with
    cell as (
        select *, (n * 1073741824)::bigint as units, row_number() over (order by base_cell) as cell from base_cell
    ),

    actor as (select *, unnest(range(actors)) as ordinal from cell)

select
    year,
    row_number() over (order by cell, ordinal) as actor,
    geo,
    sex,
    age,
    birthplace,
    education,
    mother_education,
    age_at_arrival,
    duration,
    generation,
    labour_status,
    religion,
    language,
    (divide(units, actors) + (ordinal < units % actors)::integer) / 1073741824 as weight
from actor
order by cell, ordinal
