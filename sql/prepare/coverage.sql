-- Inputs that cover less than they seem to be meant to. Each query gives the names of the doubtful cells.
-- Reads: filled, given, matched, prepared.population, series, year_weight
-- name: population
-- The sexes of an area that lack four or more of the ages under 80. An area of under $least_persons may have empty
-- ages by chance, and one that lists fewer than ten is taken for a study of some cohorts.
with
    area as (
        select geo from prepared.population group by geo having sum(n) >= $least_persons and count(distinct age) >= 10
    ),

    unlisted as (
        select geo, sex, age
        from area
        cross join (values ('F'), ('M')) as sexes(sex)
        cross join range(80) as ages(age)
        anti join prepared.population using (geo, sex, age)
    )

select printf('%s %s: %d ages from %d to %d', geo, sex, count(*), min(age), max(age)) as cell
from unlisted
group by geo, sex
having count(*) >= 4
order by geo, sex
;

-- name: migrants
-- The areas with people of both sexes that have migrants of one sex only.
select concat('geo=', geo, ', sex=', min(sex)) as cell
from $flow
where
    geo in (
        select geo
        from prepared.population
        group by geo
        having sum(n) >= $least_persons and count(distinct age) >= 10 and count(distinct sex) = 2
    )
group by geo
having count(distinct sex) = 1
order by geo
;

-- name: ages
-- Schedules that lack an age from 20 to 39 between two that they list, or one from 25 to 34 that half of all list.
-- One or two ages are not taken for a schedule.
with
    schedule as (select $keys, year, list(age) as ages from matched where age is not null group by all),

    usual as (
        select age
        from matched
        where age between 25 and 34
        group by age
        having 2 * count(*) >= (select count(*) from schedule)
    )

select concat_ws(', ', $label, 'age=' || min(age)) as cell
from (from schedule where len(ages) > 2 and not list_has_all(ages, range(20, 40)))
cross join range(20, 40) as wanted(age)
where not list_contains(ages, age) and (age between list_min(ages) and list_max(ages) or age in (from usual))
group by $keys
order by cell
;

-- name: overridden_areas
-- The areas whose own rows win no cell, although they have some for the run's years and no scenario replaces them.
with
    winner as (
        select distinct matched.geo, series.geo as named, layer
        from (select distinct geo, series from matched) as matched
        inner join series using (series)
    )

select geo
from winner
where geo in (select geo from series semi join filled using (series) where depth = 0)
group by geo
having count(named) = 0 and max(layer) = 0
order by geo
;

-- name: distant_years
-- The series that hold in $first_year from over ten years away, although the table has rows for nearer years.
select distinct concat_ws(', ', $label, 'year=' || held_from) as cell
from series
inner join year_weight using (calendar)
where
    year = $first_year
    and abs(held_from - year) > 10
    and series in (select series from matched)
    and family not in (select family from series where depth > 0)
    and exists (from given as other where other.year < 0 or $first_year between other.year - 5 and other.last_year + 5)
order by cell
;

-- name: unnamed_migrants
-- The areas to whose migrants a scenario adds a series that leaves out a key which all inherited ones name.
select distinct own.geo
from series as own
inner join series as inherited on own.geo = inherited.geo and inherited.layer < own.layer
where own.$key is null
group by own.series, own.geo
having count(inherited.$key) = count(*)
order by 1
;
