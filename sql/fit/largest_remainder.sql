-- The cells of ipf_fitted as whole numbers that keep each target of one margin: all are rounded down, then those with
-- the largest remainders up. Remainders that agree to six decimals are tied, and the lower cell_id goes first.
-- The cells of a fit that the margin does not cover keep their rounded sum. Grain: cell_id.
-- Reads: ipf_fitted
with
    split as (select *, floor(n) as whole, n - floor(n) as remainder from ipf_fitted left join $targets on id = $key),
    ranked as (
        select
            *,
            row_number() over (part order by round(remainder, 6) desc, remainder = 0, cell_id) as place,
            coalesce(
                round(target) - sum(whole) over part, round(round(sum(remainder::decimal(18, 15)) over part, 6))
            ) as missing
        from split
        window part as (partition by fit, $key)
    )
select cell_id, $key, whole + (place <= missing)::integer as n
from ranked
