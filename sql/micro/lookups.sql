-- Small look-ups of the microsimulation, and the short formulas behind the kernels' tables.
-- Reads: happened, logit, mean_fertility, mean_mortality, micro.base, micro.fertility_ratio, output.calibration
-- Reads: output.detail, people, prepared.immigration, prepared.level, prepared.origin, prepared.sex_ratio, summed
-- name: levels
select axis, list(label order by code)
from prepared.level
group by axis
;

-- name: sampled_events
-- The events of the actors whose identity falls in the sample, and the births of those actors.
select *
from happened
where is_sampled(id, $share) or (kind = 0 and is_sampled(detail, $share))
;

-- name: base_scale
select coalesce(max(scale), 0) as scale, exact_sum(n) as n, sum(actors)::bigint as actors
from micro.base
;

-- name: arrival_kinds
-- Each combination of traits that the arrivals are given.
select (row_number() over (order by education, mother_education, religion, language))::integer as kind, *
from (select distinct education, mother_education, religion, language from prepared.immigration)
;

-- name: duration_bounds
select unnest([first_age(label), last_age(label) + 1])
from (select unnest($labels::varchar[]) as label)
;

-- name: duration_classes
select listed.* replace (class.label as duration)
from $listed as listed
left join
    (from prepared.level where axis = 'duration') as class
    on first_age(class.label) between first_age(listed.duration) and coalesce(last_age(listed.duration), 999)
;

-- name: origins
-- Birthplaces of one birth group share an origin unless a coefficient names them. Grain: geo, birthplace.
select *, to_json([birth_group, named_birthplace])::varchar as origin
from (select *, if(birthplace in $named::varchar[], birthplace, null) as named_birthplace from prepared.origin)
;

-- name: ratios
select *, exp(total) as ratio
from summed
;

-- name: odds
select *, exp(least(logit, 300)) as odds
from logit
;

-- name: boy_share
select *, ratio / (1 + ratio) as share
from prepared.sex_ratio
;

-- name: fertility_contrast
-- One over the mean ratio of the base's women (QuantMig 2023, section 2.2.1).
select $keys, exact_sum(n) / nullif(exact_sum(n * coalesce(ratio, 1)), 0) as factor
from (from people where sex = 'F') as people
left join micro.fertility_ratio as ratios on $same
group by all
;

-- name: labour_force
select 1 as replicate, geo, year, education, if(labour_status = 'inactive', 0, n) as active, n - active as inactive
from output.detail
;

-- name: calibrated_means
update mean_fertility set replicate = 1;
update mean_mortality set replicate = 1;
update mean_mortality as mean set rate = rate * factor from output.calibration as calibration
where component = 'deaths' and (mean.geo, mean.year) = (calibration.geo, calibration.year);
