-- Parts scaled to the total of their cell (Eurostat 2021, section 10, step 12). Units: persons, not rounded.
-- Reads nest_part(cell, total, weight, fallback, cap, ...), and returns its rows with `n`. `cell` is any one value that
-- names the parent's cell, and `total` is that cell's figure.
-- The parts share by `weight`; where all weights are zero by `fallback`, and failing that equally. No part gets more
-- than its `cap` (NULL in all parts of a cell for none): the excess goes to the others, by the room that they have
-- left.
-- Sums are taken in fixed point, so that they are the same in every run.
with
    scaled as (
        select
            *,
            (weight::double * 1073741824)::bigint as fixed_weight,
            (fallback::double * 1073741824)::bigint as fixed_fallback
        from nest_part
    ),

    shared as (
        select
            * exclude (fixed_weight, fixed_fallback),
            total * case
                when sum(fixed_weight) over by_cell > 0
                then fixed_weight / sum(fixed_weight) over by_cell
                when sum(fixed_fallback) over by_cell > 0
                then fixed_fallback / sum(fixed_fallback) over by_cell
                else 1 / count(*) over by_cell
            end as wanted
        from scaled
        window by_cell as (partition by cell)
    ),

    capped as (
        select
            *,
            sum((greatest(wanted - cap, 0) * 1073741824)::bigint) over by_cell as excess,
            sum((greatest(cap - wanted, 0) * 1073741824)::bigint) over by_cell as room
        from shared
        window by_cell as (partition by cell)
    )

select
    * exclude (wanted, excess, room),
    least(wanted + if(room > 0, greatest(cap - wanted, 0) * (excess / room), 0), cap) as n
from capped
