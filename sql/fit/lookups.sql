-- What the fitting methods ask for their refusals, their notes and the comparison of totals.
-- Reads: imputed_part, ipf_cell, ipf_member, ipf_missed, ipf_seed, meta.fit_residual
-- name: bad_counts
select
    $cell as cell,
    concat($name, ' is ', coalesce($value::varchar, 'missing'), ', but must be a number of at least 0') as problem
from $relation
where not coalesce(try_cast($value as double) between 0 and 1e100, false)
;

-- name: ambiguous_rows
-- The rows of a margin that cut through a cell of the seed, or share one with another row.
select
    cell,
    if(
        bool_or(straddles),
        'the seed has an age group that lies partly in this one; give the seed finer ages',
        'it overlaps another row of this margin; put totals and their parts in separate margins'
    ) as problem
from ipf_member
inner join $targets using (id)
where straddles or cell_id in (select cell_id from ipf_member group by cell_id having count(*) > 1)
group by id, cell
;

-- name: targets_without_seed
select cell, printf('the target is %.12g, but %s', target, $problem) as problem, id
from $targets
where target > 0 and id not in (select $key from $cells)
order by id
;

-- name: fit_names
-- The name of each independent fit, and whether its seed holds anyone.
select min($name), bool_or(n > 0)
from ipf_seed
group by ipf_fit
order by ipf_fit
;

-- name: of_rows
select $wanted
from $targets
order by id
;

-- name: total
select fsum(n::double)
from $margin
;

-- name: emptied
-- The cells for which a margin has no row, and for which its total leaves nobody.
select count(*)
from ipf_cell
inner join (select ipf_id as cell_id from ipf_seed where n > 0) using (cell_id)
where $key = 0 and n = 0 and not list_contains($failed::bigint[], fit)
;

-- name: below_bound
select fit, count(*)
from ipf_cell
where lowest > 0 and n = 0
group by fit
order by fit
;

-- name: comment_on_n
select comment
from duckdb_columns()
where schema_name || '.' || table_name = $name and column_name = 'n'
;

-- name: nests
-- Whether one of two columns groups the values of the other, judging by the pairs of values that the seed has.
with
    seen as (select distinct $ours as a, $theirs as b from ipf_seed),
    counts as (select count(*) as pairs, count(distinct[a]) as firsts, count(distinct[b]) as seconds from seen)
select pairs = greatest(firsts, seconds) and least(firsts, seconds) between 2 and pairs - 1
from counts
;

-- name: linked_labels
-- The pairs of labels of two margins that hold a value of the seed in common.
select distinct ours.label, theirs.label
from (select distinct $ours as a, $theirs as b from ipf_seed)
inner join $our_labels as ours on a is not distinct from ours.seed_value
inner join $their_labels as theirs on b is not distinct from theirs.seed_value
;

-- name: worst_cells
-- The rows of the margins that a fit misses most, relative to their targets.
select margin, cell, target, fitted
from
    (select *, abs(residual) / target as miss from ipf_missed where target > 0 and ($fit::bigint is null or fit = $fit))
qualify miss > $tolerance or miss = max(miss) over ()
order by round(miss, 12) desc, margin, cell
limit 6
;

-- name: largest_residuals
select step, margin, count(*), max(abs(residual))
from meta.fit_residual
group by step, margin
order by min(rowid)
;

-- name: imputation_levels
select level, count(distinct record), fsum(n)
from imputed_part
where level >= 0
group by level
order by level
