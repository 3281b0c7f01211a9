-- The birthplace that stands for each one in the cohort model. Grain: birthplace.
-- Areas stay apart, since their people are native again on return. The others merge within their birth group, and
-- all merge if no rate depends on the group.
-- Reads: prepared.destination, prepared.level, prepared.origin
create schema if not exists cohort;

create or replace table cohort.birthplace as
select
    birthplace,
    min(birthplace) over (
        partition by if($by_birth_group, coalesce(area.code::varchar, 'group ' || birth_group), '')
    ) as merged
from (select birthplace, min(birth_group) as birth_group from prepared.origin group by birthplace) as place
left join prepared.level as area on area.axis = 'geo' and area.label = place.birthplace;

-- What people keep for life in the cohort model. Grain: kind.
create or replace table cohort.kind as
select (row_number() over (order by replicate, sex, birthplace, education))::integer as kind, *
from (select label::integer as replicate from prepared.level where axis = 'trajectory')
cross join (values ('F'), ('M')) as sexes(sex)
cross join (select distinct merged as birthplace from cohort.birthplace)
cross join (select unnest($educations::varchar[]) as education);

-- The stratum whose rates, and the route whose destinations, apply to each kind in each area. Grain: geo, kind.
create or replace table cohort.member as
select
    area.code as geo,
    kind.kind,
    (dense_rank() over (order by area.code, replicate, sex, education, birth_group))::integer as stratum,
    (dense_rank() over (order by area.code, birth_group))::integer as route,
    area.label as area,
    birth_group
from cohort.kind as kind
inner join prepared.origin as origin using (birthplace)
inner join prepared.level as area on area.axis = 'geo' and area.label = origin.geo;

-- The shares of a route's emigrants that go to each other area. Grain: route, destination.
create or replace table cohort.route as
select route, area.code as destination, share
from (select distinct route, area as geo, birth_group from cohort.member)
inner join prepared.destination as destination using (geo, birth_group)
inner join prepared.level as area on area.axis = 'geo' and area.label = destination.destination;

-- For each destination, the share of each origin's emigrants that it gets, as a list over all areas.
-- Grain: kind, destination.
create or replace table cohort.attraction as
select kind, destination, list(coalesce(share, 0) order by geo) as shares
from cohort.member
cross join (select distinct destination from cohort.route)
left join cohort.route using (route, destination)
group by all;

-- The kinds of a mother's children: born where she lives, with her education. Grain: geo, kind, sex of the child.
create or replace table cohort.child as
select member.geo, mother.kind, child.kind as child_kind, child.sex
from cohort.member as member
inner join cohort.kind as mother on member.kind = mother.kind and mother.sex = 'F'
inner join cohort.birthplace as place on member.area = place.birthplace
inner join
    cohort.kind as child
    on (mother.replicate, place.merged) = (child.replicate, child.birthplace)
    and mother.education is not distinct from child.education;
