-- The spread of the positive weights, and Kish's effective sample size.
-- Reads: weighted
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
