-- Matching the cells of a seed to the rows of its margins: `seed` once, then the others for each margin.
-- name: seed
-- The seed's rows, numbered in the order of their labels, each with the number of its independent fit.
create or replace table ipf_seed as
select * replace (n::double as n), row_number() over (order by $dimensions, n) as ipf_id, $fit as ipf_fit from $seed;
create or replace table ipf_cell as select ipf_id as cell_id, ipf_fit as fit, n, $bounds from ipf_seed;

-- name: margin
-- A margin's rows, summed over the columns that the seed lacks and numbered from 1.
select (row_number() over (order by $labels, given))::integer as id, *, $cell as cell, given as target
from (select $labelled, list_sum(list_sort(list(n::double))) as given from $margin group by all)
;

-- name: members
-- Every pair of a cell and a row that holds it. The cell gets that row's number in the column $key, or else 0.
create or replace table ipf_member as
select ipf_id as cell_id, coarse.id, $straddles as straddles
from ipf_seed as fine, $targets as coarse, $label_tables where $holds;
create or replace table ipf_cell as
select ipf_cell.*, coalesce(id, 0) as $key from ipf_cell left join ipf_member using (cell_id);

-- name: targets
-- A margin's targets in the order of its rows, each with the independent fit to which it belongs.
with fits as (select $key as id, min(fit) as fit from ipf_cell group by all)
select target, coalesce(fit, 0) as fit
from $targets
left join fits using (id)
order by id
