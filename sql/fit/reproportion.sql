-- Parts scaled to the total of their cell (Eurostat 2021, section 10, step 12). Units: persons, not rounded.
-- Reads nest_part(cell, total, weight, fallback, cap, ...), and returns its rows with `n`. `cell` is any one value that
-- names the parent's cell, and `total` is that cell's figure.
-- The parts share by `weight`; where all weights are zero by `fallback`, and failing that equally. No part gets more
-- than its `cap` (NULL in all parts of a cell for none): the excess goes to the others, by the room that they have
-- left. Sums are taken in fixed point, so that they are the same in every run.
-- Reads: nest_part
with
    scaled as materialized(
        select *, to_units(weight::double) as fixed_weight, to_units(fallback::double) as fixed_fallback from nest_part
    ),

    whole as (
        select cell, sum(fixed_weight)::double as weights, sum(fixed_fallback)::double as fallbacks, count(*) as parts
        from scaled
        group by cell
    ),

    shared as materialized(
        select
            scaled.* exclude (fixed_weight, fixed_fallback),
            total * case
                when weights > 0
                then fixed_weight / weights
                when fallbacks > 0
                then fixed_fallback / fallbacks
                else 1 / parts
            end as wanted
        from scaled
        inner join whole using (cell)
    ),

    overfull as (
        select cell, exact_sum(greatest(wanted - cap, 0)) / nullif(exact_sum(greatest(cap - wanted, 0)), 0) as filling
        from shared
        where cell in (select cell from shared where wanted > cap)
        group by cell
    )

select shared.* exclude (wanted), least(wanted + coalesce(filling, 0) * greatest(cap - wanted, 0), cap) as n
from shared
left join overfull using (cell)
