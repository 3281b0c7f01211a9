-- The rows of a margin that ask for someone but have no cell to put them in.
-- Reads: ipf_member, ipf_target
select cell, printf('the target is %.12g, but %s', target, $problem) as problem
from ipf_target
where target > 0 and id not in (select id from ipf_member)
