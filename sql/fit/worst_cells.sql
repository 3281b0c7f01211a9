-- The rows of the margins that a fit misses most, relative to their targets.
-- Reads: ipf_missed
with misses as (select *, abs(fitted - target) / target as miss from ipf_missed where target > 0)
select margin, cell, target, fitted
from misses
qualify miss > $tolerance or miss = max(miss) over ()
order by round(miss, 12) desc, margin, cell
limit $shown
