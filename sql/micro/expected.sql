-- What the check of events against rates needs of a microsimulation. Each `with_` part adjusts the rates $given.
-- Reads: converted, micro.contrast, micro.fertility_ratio, micro.ratio_range, output.calibration, prepared.destination
-- Reads: tallied_event
-- name: start
create or replace table micro.heaviest(geo integer, weight bigint);
create or replace table micro.converted(geo varchar, year int, sex varchar, birth_group varchar, age int, rate double);
create or replace table micro.counted(
    replicate int default 1, geo varchar, year int, until int, sex varchar, age int, education varchar,
    birth_group varchar, keeps_education boolean, least_ratio double, greatest_ratio double, n double
)
;

-- name: converted
select geo, year, sex, birth_group, age, rate
from converted
;

-- name: heaviest
-- Whoever is not there at the start, or at a jump-off, enters an area by an event.
select label_of('geo', geo) as geo, to_persons(weight) as weight
from
    (
        select geo, max(weight) as weight
        from
            (
                from micro.heaviest
                union all
                select geo, heaviest
                from tallied_event
            )
        group by geo
    )
;

-- name: people
select
    geo,
    $year as year,
    $until as until,
    sex,
    age,
    education,
    birth_group,
    $keeps_education as keeps_education,
    $ratios,
    exact_sum(n) as n
from $given
group by all
;

-- name: ratio_ranges
-- The least and the greatest fertility ratio that a woman can come to have while she stays in her area.
select $lasting, $has_arrived as has_arrived, min(ratio) as least_ratio, max(ratio) as greatest_ratio
from
    (
        select cell.*, coalesce(ratio, 1) as ratio
        from (from $grid) as cell
        left join micro.fertility_ratio as ratios on $same
    )
group by all
;

-- name: people_with_ratios
select people.*, least_ratio, greatest_ratio
from (select *, $has_arrived as has_arrived from $given) as people
left join micro.ratio_range as ranges on $same and people.has_arrived = ranges.has_arrived
;

-- name: with_ratios
select *
from $given
inner join
    (
        select geo, min(least_ratio) as least_ratio, max(greatest_ratio) as greatest_ratio
        from micro.ratio_range
        group by geo
    ) using (geo)
;

-- name: with_contrast
select rates.* replace (rate * factor as rate)
from $given as rates
inner join micro.contrast as contrast on $same
;

-- name: with_mobility
-- Without $single_ages, a converted rate stands at the lowest age of its five-year group.
select rates.* replace (coalesce(converted.rate, rates.rate) as rate)
from $given as rates
left join
    micro.converted as converted
    on rates.geo = converted.geo
    and rates.year = converted.year
    and rates.sex = converted.sex
    and rates.birth_group = converted.birth_group
    and converted.age = if($single_ages, rates.age, least(rates.age - rates.age % 5, 100))
;

-- name: with_entry_factors
-- A factor for the moves into an area multiplies the share of emigrants who go there.
with
    pull as (
        select routes.geo, birth_group, year, 1 + exact_sum(share * (factor - 1)) as factor
        from prepared.destination as routes
        inner join output.calibration as calibration on routes.destination = calibration.geo and component = 'moves_in'
        group by all
    )

select rates.* replace (rate * coalesce(factor, 1) as rate)
from $given as rates
left join pull using (geo, birth_group, year)
;

-- name: calibrated
select rates.* replace (rate * factor as rate)
from $given as rates
inner join (select geo, year, factor from output.calibration where component = $component) using (geo, year)
;

-- name: traits
-- Whether the $base calls for each dimension.
select
    count(birthplace) > 0 as birthplace,
    count(birthplace) > 0 as birth_group,
    count(birthplace) > 0 and count(coalesce(duration, age_at_arrival, generation)) > 0 as duration,
    count(birthplace) > 0 and count(coalesce(duration, age_at_arrival, generation)) > 0 as age_at_arrival,
    count(birthplace) > 0 and count(coalesce(duration, age_at_arrival, generation)) > 0 as generation,
    count(education) > 0 as education,
    count(mother_education) > 0 as mother_education,
    count(religion) > 0 as religion,
    count(language) > 0 as language
from $base
;
