-- The rates and the counted people from which the expected events are found, in the shape that rate_ranges reads.
-- name: rates
select
    trajectory as replicate,
    geo,
    year,
    $sex as sex,
    age,
    coalesce($class, '') as class,
    rate,
    $least_ratio as least_ratio,
    $greatest_ratio as greatest_ratio
from $given
;

-- name: counted
-- `n_low` and `n_high` are the persons times their least and their greatest ratio.
select
    replicate,
    geo,
    year,
    until,
    sex,
    age,
    coalesce($class, '') as class,
    exact_sum(n) as n,
    exact_sum(n * $least_ratio) as n_low,
    exact_sum(n * $greatest_ratio) as n_high
from $people
where $is_known
group by all
;

-- name: no_reweighting
select '' as geo, 0 as year, '' as sex, 0 as age, 0::double as n
where false
;
