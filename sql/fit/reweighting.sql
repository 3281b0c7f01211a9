-- Reweighting records to margins (CEPAM 2020, "The base population"). `weighted` has a row for each record.
-- Reads: final_residual, weighted
-- name: initial
select $shared, rowid as ipf_record, $weight as n, $weight * $lower as ipf_lowest, $weight * $upper as ipf_highest
from $records
;

-- name: spread
-- The spread of the positive weights, and Kish's effective sample size.
select
    $step as step,
    count(*) as records,
    fsum(n) as total,
    min(n) as lowest,
    median(n) as median,
    max(n) as highest,
    stddev_pop(n) / avg(n) as variation,
    pow(fsum(n), 2) / fsum(n * n) as effective_sample
from weighted
where n > 0
;

-- name: largest_misses
select margin, max(abs(fitted / given - 1))
from final_residual
where given > 0
group by all
order by all
;

-- name: result
select $columns
from $records as old
inner join weighted on old.rowid = weighted.ipf_record
order by weighted.ipf_record
