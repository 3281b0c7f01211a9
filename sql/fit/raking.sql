-- The sweeps of a fit to margins that may contradict each other. Such margins drive their factors apart for ever, so
-- the cells themselves are scaled. The regional curve fits can magnify the last digits of the result, so another order
-- of arithmetic here would move some of that model's whole persons.
-- Reads: rake_target
-- name: start
create or replace table rake_sum (margin integer, target integer, found double, before double);

-- name: scale
-- Meet the margin whose targets the column $row numbers. The result is the most by which one of its sums has moved
-- since the sweep before.
create or replace table rake_sum as
select margin, target, found, before
from rake_sum
where margin != $margin
union all
select $margin, target, this_sweep.found, last_sweep.found
from (select $row as target, exact_sum(n) as found from $cells where $row > 0 group by 1) as this_sweep
left join (from rake_sum where margin = $margin) as last_sweep using (target)
;

update $cells
set n = n * factor
from
    (
        select target, coalesce(wanted / nullif(found, 0), 1) as factor
        from rake_sum
        inner join rake_target using (margin, target)
        where margin = $margin
    )
where $row = target
;

select coalesce(max(abs(found - coalesce(before, 'inf'))), 0)
from rake_sum
where margin = $margin
;
