-- A table as a product of multiplicative components (equations 2, 9 and 11-21), apart for each of its $strata.
-- Grain: strata and dimensions, which are NULL where a component does not have them.
-- Reads: components
-- name: margins
select $strata, $dimensions, sum(n::double order by n) as value
from $flows
group by $strata, cube ($dimensions)
;

-- name: ratios
-- Dividing each margin by the one without a dimension, for one dimension after the other, leaves the total, the shares,
-- and the ratios of each order to what the lower orders predict.
select
    * replace (
        if($dimension is null, value, value / nullif(max(value) filter ($dimension is null) over others, 0)) as value
    )
from components
window others as (partition by $others, true)
;

-- name: named
select coalesce(nullif(concat($letters), ''), 'T') as component, *
from components
order by $strata, $order
