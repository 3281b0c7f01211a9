-- The pairs of labels of two margins that hold a value of the seed in common.
-- Reads: ipf_first, ipf_pair, ipf_second
select distinct ipf_first.label, ipf_second.label
from ipf_pair
inner join ipf_first on ipf_pair.a is not distinct from ipf_first.seed_value
inner join ipf_second on ipf_pair.b is not distinct from ipf_second.seed_value
