-- Whole numbers that keep the total of each part: all cells are rounded down, then those with the largest remainders
-- up. Remainders that agree to six decimals are tied, and the lower cell_id goes first.
-- Reads unrounded(cell_id, part, n, total); a NULL total stands for the part's rounded sum. Grain: cell_id.
-- Reads: unrounded
with
    split as (select *, floor(n) as whole, n - floor(n) as remainder from unrounded),
    ranked as (
        select
            cell_id,
            whole,
            row_number() over (partition by part order by round(remainder, 6) desc, remainder = 0, cell_id) as place,
            coalesce(
                round(total) - sum(whole) over (partition by part),
                round(round(sum(remainder::decimal(18, 15)) over (partition by part), 6))
            ) as missing
        from split
    )
select cell_id, whole + (place <= missing)::integer as n
from ranked
