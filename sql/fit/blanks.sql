-- The records that have a blank in one of a margin's columns, and so no row in it.
-- Reads: ipf_cell, ipf_seed
-- name: cells
-- The pattern says which columns are blank. A child is younger than all who answered, so was probably not asked.
create or replace table blank_cell as
with
    matched as (from ipf_seed inner join (select cell_id as ipf_id, $key as ipf_row from ipf_cell) using (ipf_id)),
    asked as (select least(min(first_age($age)), $adult_age) as youngest from matched where ipf_row > 0)
select *, $pattern as ipf_pattern, coalesce(last_age($age) < (from asked), false) as ipf_child
from matched
where ipf_row = 0 and n > 0 and list_contains($pattern, true);

create or replace table blank_pair(cell_id bigint, id integer, is_child boolean);

-- name: pairs
-- The rows that agree with a record in the columns that it has answered. Grain: cell_id, id.
select fine.ipf_id as cell_id, coarse.id, fine.ipf_child as is_child
from blank_cell as fine, $targets as coarse, $label_tables
where fine.ipf_pattern = $flags and $holds and $labelled
;

-- name: weights
-- The weight of those who answered, of the blanks that could be in a row, of the children among these, and of all.
select fsum(if($key > 0, n, 0)), fsum(if(is_child is not null, n, 0)), fsum(if(is_child, n, 0)), fsum(n)
from ipf_cell
left join (select distinct cell_id, is_child from blank_pair) using (cell_id)
;

-- name: covered
update ipf_cell set $key = -1 where cell_id in (select cell_id from blank_pair);

select cell_id - 1 as cell, id - 1 as place
from blank_pair
order by all
