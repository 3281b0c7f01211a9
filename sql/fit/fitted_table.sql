-- The seed's rows with their fitted values, in the order of their labels.
-- Reads: ipf_fitted, ipf_seed
select ipf_seed.* exclude (ipf_id, ipf_fit) replace (coalesce(ipf_fitted.n, 0) as n)
from ipf_seed
left join ipf_fitted on ipf_seed.ipf_id = ipf_fitted.cell_id
order by ipf_seed.ipf_id
