-- Each row of a margin: its figure as given, its target after scaling to what governs, and the sum of its cells.
-- Reads: ipf_member, ipf_target
with sums as (select id, fsum(n) as fitted from ipf_member group by id)
select $margin as margin, cell, given, target, coalesce(fitted, 0) as fitted
from ipf_target
left join sums using (id)
order by id
