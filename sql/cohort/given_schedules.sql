-- The schedules of a table that gives every trajectory the same areas, sexes, years and ages.
-- Reads: band, cohort.period, given, prepared.level, series, single_age
-- name: drop_other_areas
delete from $rows
where geo not in (select label from prepared.level where axis = 'geo')
;

-- name: listed
-- Lists by completed age: that of a period's first year, and its change until the last. Grain: $keys, period.
-- A figure holds within its own years, changes linearly between two given years, and stays before the first and after
-- the last. No period of the run has a bend inside it.
with
    listed as materialized(select series, year, by_age(list(age), list(value)) as figures from single_age group by all),

    given_period as (select distinct year, last_year from given),

    bracket as (
        select
            period.*,
            coalesce(max(year) filter (year <= first_year), min(year)) as earlier,
            max(given_period.last_year) filter (year <= first_year) as held_until,
            min(year) filter (year > first_year) as next_given
        from cohort.period as period
        cross join given_period
        group by all
    ),

    weighted as (
        select
            first_year,
            earlier,
            coalesce(next_given, earlier) as later,
            coalesce(greatest(first_year - held_until, 0) / (next_given - held_until), 0) as at_first,
            coalesce(greatest(last_year - held_until, 0) / (next_given - held_until), 0) - at_first as change
        from bracket
    )

select
    $keys,
    first_year,
    if(
        weighted.at_first = 0,
        one.figures,
        list_transform(one.figures, lambda n, i:n + weighted.at_first * (other.figures[i] - n))
    ) as at_first,
    if(
        weighted.change = 0, null, list_transform(one.figures, lambda n, i:weighted.change * (other.figures[i] - n))
    ) as change
from weighted
inner join listed as one on earlier = one.year
inner join listed as other on one.series = other.series and later = other.year
inner join series on one.series = series.series
;

-- name: clear
delete from $rows
;

drop table if exists band;

drop table single_age;

drop table given
;
