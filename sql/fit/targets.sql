-- A margin's targets in the order of its rows, each with the independent fit to which it belongs.
-- Reads: ipf_member, ipf_target
with fits as (select id, min(fit) as fit from ipf_member group by id)
select target, coalesce(fit, 0) as fit
from ipf_target
left join fits using (id)
order by id
