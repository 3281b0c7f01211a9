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

-- name: totals
-- Rows of $persons that leave one of $traits empty, and equal the rows that fill it: in all, or within a birthplace.
-- They may be several times as many, if there are totals by the other traits too. The two sides are compared between
-- the ages at which both begin a group, and must agree within 5% for half of the persons who have the trait.
with
    summed as (
        select geo, year, sex, age, birthplace, $is_blank as blanks, exact_sum(n) as n
        from $persons
        where n > 0
        group by all
    ),

    by_trait as (
        select
            geo,
            year,
            sex,
            age,
            trait,
            grouping(birthplace) = 0 as is_within,
            birthplace,
            exact_sum(if(is_blank, n, 0)) as blank,
            exact_sum(if(is_blank, 0, n)) as parts
        from (select *, unnest($traits::varchar[]) as trait, unnest(blanks) as is_blank from summed)
        group by geo, year, sex, age, trait, grouping sets ((), (birthplace))
    ),

    by_age as (
        select * exclude (age, blank, parts), exact_sum(blank) as blank, exact_sum(parts) as parts
        from by_trait
        inner join (select age, first_age(age) as youngest from (select distinct age from summed)) using (age)
        group by all
    ),

    by_span as (
        select * exclude (youngest, blank, parts), exact_sum(blank) as blank, exact_sum(parts) as parts
        from
            (
                select
                    *,
                    max(if(blank > 0 and parts > 0, youngest, -1)) over (
                        partition by geo, year, sex, trait, is_within, birthplace order by youngest
                    ) as span
                from by_age
            )
        group by all
    ),

    doubled as (
        select geo, trait
        from
            (
                select *, least(greatest(round(blank / parts), 1), len($traits::varchar[])) as times
                from by_span
                where parts > 0
            )
        group by geo, year, sex, trait, is_within
        having exact_sum(if(span >= 0 and abs(blank - times * parts) <= 0.05 * parts, parts, 0)) >= exact_sum(parts) / 2
    )

select trait, list_sort(list(distinct geo)) as areas
from doubled
group by trait
order by trait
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
