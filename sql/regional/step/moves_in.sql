-- Step 14: each region's share of the pool of internal migrants. Grain: region, sex, age reached; parts of the pool.
-- Reads: regional.moved_out, regional.stayer
select id, cell, region as part, total, in_share as weight, 1 as fallback, null::double as cap
from regional.stayer
inner join (select cell, sum(n)::bigint as total from regional.moved_out group by cell) using (cell)
where total > 0
