-- A margin of shares beside a survey. Each block is one value of the columns $by, within which the shares add up.
-- Reads: base_counted
-- name: blocks
-- The least and the largest sum of a block, and the rows per block.
select min(n), max(n), avg(size)
from (select $by, fsum(n) as n, count(*) as size from $margin group by all having fsum(n) > 0)
;

-- name: to_persons
-- Each block gets the persons of the cells that its rows hold.
with
    numbered as (select *, dense_rank() over (order by $by, null) as ipf_fit from $margin),
    held as (
        select distinct ipf_fit, fine.rowid as cell, fine.n
        from base_counted as fine, numbered as coarse, $label_tables
        where $holds
    ),
    persons as (select ipf_fit, list_sum(list_sort(list(n))) as ipf_id from held group by all)
select
    * exclude (ipf_fit, ipf_id) replace (
        coalesce(n * ipf_id / nullif(sum(n order by n) over (partition by ipf_fit), 0), n) as n
    )
from numbered
left join persons using (ipf_fit)
