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
-- With $by_age, the weights are first scaled to a margin by age, which knows the children's share better.
with
    scaled as (
        select cell_id, $key, if($by_age, coalesce(n * target / nullif(fsum(n) over (partition by id), 0), 0), n) as n
        from ipf_cell
        left join $age_targets on id = $age_key
    )
select fsum(if($key > 0, n, 0)), fsum(if(is_child is not null, n, 0)), fsum(if(is_child, n, 0)), fsum(n)
from scaled
left join (select distinct cell_id, is_child from blank_pair) using (cell_id)
;

-- name: covered
update ipf_cell set $key = -1 where cell_id in (select cell_id from blank_pair);

select cell_id - 1 as cell, id - 1 as place
from blank_pair
order by all
;

-- name: shared_out
-- How many of the records that the margin shares among its rows lack this column's answer.
select count(*)
from (select ipf_id, $column as answer from ipf_seed)
semi join (from ipf_cell where $key = -1) as shared on cell_id = ipf_id
anti join $labels as known on known.seed_value is not distinct from answer and known.label is not null
;

-- name: children_without_value
-- A child who is younger than all who have a value was probably not asked, and adds nothing to a total.
update ipf_seed
set $column = '0'
where
    $column is null
    and last_age(age::varchar) < (
        select least(min(first_age(age::varchar)), $adult_age) from ipf_seed where $column is not null
    )
