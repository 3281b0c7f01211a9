-- Small look-ups and edits in the preparation of a run.
-- Reads: converted, input.destination, input.fertility, mover, prepared.immigration, prepared.mobility
-- Reads: prepared.origin, prepared.population, region_ancestor, sending, series, single_age
-- name: close_oldest_mothers
-- A rate for `45+` is that of the few women just past 45, and would not hold for all older ones.
update input.fertility set age = first_age(age) || '-' || (first_age(age) + 4)
where last_age(age) is null and first_age(age) >= 40;

-- name: unchanged_arrivals
create or replace table prepared.unchanged_arrivals as select exact_sum(n) as n from prepared.immigration;
update prepared.immigration set birthplace = 'world' where birthplace is null;

-- name: later_senders
-- A group that the base lacks may emigrate later.
select distinct geo, birth_group
from prepared.mobility
anti join sending using (geo, birth_group)
where rate > 0
;

-- name: converted_ages
select * replace (unnest(range(age, if(age = 100, $top_age + 1, age + 5)))::integer as age)
from converted
;

-- name: birth_groups
-- The birth groups that someone can belong to: all of them if people move between areas.
select birth_group
from prepared.origin
where
    birth_group = 'native'
    or exists (from input.destination where destination != 'world' and share > 0)
    or (geo, birthplace) in (select (geo, birthplace) from (select distinct geo, birthplace from prepared.population))
    or (geo, birthplace) in (select (geo, birthplace) from (select distinct geo, birthplace from prepared.immigration))
;

-- name: single_years
-- The series with one given year, other than a scenario's additions to an inherited one.
select series
from single_age
where series in (select family from series)
group by series
having count(distinct year) < 2
;

-- name: add_movers
insert into prepared.immigration by name from mover;
update prepared.unchanged_arrivals set n = coalesce(n, 0) + (select coalesce(exact_sum(n), 0) from mover);

-- name: related_areas
-- The areas that contain, or are part of, one of $lacking.
select geo
from region_ancestor
where list_contains($lacking::varchar[], area)
union
select area
from region_ancestor
where list_contains($lacking::varchar[], geo)
;
