-- The actors of each cell. They share its persons in whole units, so their weights add up exactly.
-- Grain: actor.
-- Reads: base_cell
with
    cell as (select *, to_units(n) as units, row_number() over (order by base_cell) as cell from base_cell),
    actor as (select *, unnest(range(actors)) as ordinal from cell)
select
    year,
    row_number() over (order by cell, ordinal) as actor,
    $keys,
    to_persons(divide(units, actors) + (ordinal < units % actors)::integer) as weight
from actor
order by cell, ordinal
