-- Scaling the cells to the margins. A cell's $fitted value is its seed times one factor of each margin, within bounds.
-- Reads: ipf_cell, ipf_fitted, ipf_positive, ipf_reconciled, ipf_seed
-- name: targets
-- Take a margin's reconciled targets, and empty the cells of those that are zero.
update $targets as margin set target = reconciled.n from ipf_reconciled as reconciled where margin.id = reconciled.id;
update ipf_cell set n = 0 where $key in (select id from $targets where target = 0);

-- name: empty_fits
update ipf_cell set n = 0 where fit in (select unnest($fits::bigint[]));

-- name: drop_fits
delete from ipf_seed
where ipf_fit in (select unnest($fits::bigint[]))
;
delete from ipf_fitted
where fit in (select unnest($fits::bigint[]))
;

-- name: pass
-- For each row of a margin, the sum of its cells over its target, in units. The limit keeps a term within a bigint.
select $key as id, sum(least($fitted * $per_target, pow(2, 62))::bigint)::double as units
from ipf_positive, $factors
where $own_rows
group by $key
;

-- name: cells
select cell_id, fit, $keys, $fitted as n
from ipf_positive, $factors
where $own_rows
;

-- name: residuals
-- Each row of a margin: its figure as given, its target after scaling to what governs, and the sum of its cells.
with sums as (select $key as id, fsum(n) as total from ipf_fitted group by all)
select $margin as margin, cell, given, target, coalesce(total, 0) as fitted, fitted - target as residual
from $targets
left join sums using (id)
order by id
;

-- name: result
-- The seed's rows with their fitted values, in the order of their labels.
select ipf_seed.* exclude (ipf_id, ipf_fit) replace (coalesce(ipf_fitted.n, 0) as n)
from ipf_seed
left join ipf_fitted on ipf_seed.ipf_id = ipf_fitted.cell_id
order by ipf_seed.ipf_id
