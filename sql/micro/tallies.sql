-- Sums of what the kernels give, in codes. Units: the kernels' fixed point.
-- Reads: happened, partial_sums
-- name: events
-- Grain: kind, year of the run, geo, sex, age reached (100 and over together).
select
    kind,
    floor(time)::int as year,
    geo,
    sex,
    least(age, 100) as age,
    sum(weight)::bigint as weight,
    count(*) as events,
    max(happened.weight) as heaviest
from happened
group by all
;

-- name: sampled_events
-- The events of the actors whose identity falls in the sample, and the births of those actors.
select *
from happened
where is_sampled(id, $share) or (kind = 0 and is_sampled(detail, $share))
;

-- name: summary
select $codes, weight
from (select $cell as cell, sum(weight)::bigint as weight from partial_sums group by 1)
;
