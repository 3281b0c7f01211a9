-- Parts rounded up or down to whole persons, keeping the whole total of their cell.
-- Reads nest_unrounded(cell, part, n, ...), with an integer `cell` of 0 or more, and returns its rows with a whole `n`.
-- The remainders are laid end to end in the order of `part`, and a part is rounded up if it holds one of a row of
-- points one person apart (systematic sampling). So a remainder of 0.1 is rounded up one time in ten, where
-- the largest remainders would never choose it. From cell to cell the first point moves by a step that spreads it
-- evenly. From one $draw, such as the year, to another it moves as if at random: even steps would be sure to find the
-- one person in a cell, who would then die too early. A whole number stays as it is, so a whole cap still holds.
-- Reads: nest_unrounded
with
    split as (select *, to_units(n - floor(n)) as remainder from nest_unrounded),

    -- One running sum through all cells takes half the time of one for each.
    laid_out as materialized(
        select *, sum(remainder) over (order by cell, part rows unbounded preceding)::bigint as so_far from split
    ),

    sampled as (
        select
            cell,
            min(so_far - remainder) as cell_start,
            ((cell::bigint * 49471 + (md5_number($draw::varchar) % 65536)::bigint + 65536) % 65536 + 0.5)
            / 65536 as point
        from laid_out
        group by cell
    )

select
    laid_out.* exclude (remainder, so_far) replace (
        (
            floor(n)
            + floor(to_persons(so_far - cell_start) + point)
            - floor(to_persons(so_far - remainder - cell_start) + point)
        )::bigint as n
    )
from laid_out
inner join sampled using (cell)
