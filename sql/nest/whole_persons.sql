-- Parts rounded up or down to whole persons, keeping the whole total of their cell.
-- Reads nest_unrounded(cell, part, n, ...), with an integer `cell`, and returns its rows with a whole `n`.
-- The remainders are laid end to end in the order of `part`, and a part is rounded up if it holds one of a row of
-- points one person apart (systematic sampling; Madow 1949). The first point moves with the cell and with $draw, such
-- as
-- the year, by irrational steps. So a remainder of 0.1 is rounded up one time in ten, where the largest remainders
-- would
-- never choose it. A whole number stays as it is, so a whole cap still holds.
with
    split as (select *, ((n - floor(n)) * 1073741824)::bigint as remainder from nest_unrounded),

    laid_out as (
        select
            *,
            sum(remainder) over (partition by cell order by part rows unbounded preceding)::bigint as reach,
            0.0001 + 0.9998 * ((cell * 0.6180339887498949::double + $draw * 0.4142135623730951::double) % 1) as point
        from split
    )

select
    * exclude (remainder, reach, point) replace (
        (floor(n) + floor(reach / 1073741824 + point) - floor((reach - remainder) / 1073741824 + point))::bigint as n
    )
from laid_out
