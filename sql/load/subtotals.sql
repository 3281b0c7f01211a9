-- What the search for totals reads. `labelled` has a row for each figure, with its `label` and the `cell` that its
-- other keys make.
-- Reads: cells, labelled, totals
-- name: follows
-- Whether a column has one value for each label, as a name has for a code.
select bool_and(is_single)
from (select min(hash($other)) = max(hash($other)) as is_single from cells group by $key)
;

-- name: sample
-- The figures of the $most cells that have the most labels, and among those the largest.
with
    recent as materialized(
        select id, hash(cell) as cell, label, figure from labelled where $is_recent and label != 'TOTAL'
    ),

    chosen as (
        select cell, count(*) as labels
        from recent
        group by cell
        order by labels desc, sum(abs(figure)) desc, cell
        limit $most
    )

select
    label,
    dense_rank() over (order by min_id, label) - 1 as row_index,
    dense_rank() over (order by cell) - 1 as column_index,
    labels,
    figure
from
    (
        select *, min((id % 4294967296) * 4294967296 + (id >> 32)) over (partition by label) as min_id
        from recent
        inner join chosen using (cell)
    )
;

-- name: sizes
-- Each label's size in each scope. Totals over other keys repeat the detail, so each pattern of them is summed alone.
select scope, label, arg_max(size, abs(size)), max(figures)
from
    (
        select $scope as scope, $key as label, $pattern as pattern, fsum($figure) as size, count(*) as figures
        from cells
        group by all
    )
where label != 'TOTAL'
group by all
;

-- name: load_too
-- The rows of some areas that were set aside as totals are loaded as well.
insert into cells by name
select * exclude (_reason, _detail, _parts) from totals where _reason = $reason and list_contains($areas, $key)
;
