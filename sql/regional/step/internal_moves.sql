-- Steps 5, 11, 13 and 14: internal migrants, before rounding. Grain: region, sex, age reached.
-- Reads: regional.rate
-- name: leaving
-- Only those who remain after the other events can move.
select id, cell, region as part, least(out_probability * entering, entering + immigrants - deaths - emigrants) as n
from regional.rate
where out_probability > 0
;

-- name: arriving
-- Each region's part of the pool.
select id, cell, region as part, total, in_share as weight, 1 as fallback, null::double as cap
from regional.rate
inner join (select cell, sum(moves_out)::bigint as total from regional.rate group by cell) using (cell)
where total > 0
