-- The birthplace that stands for each one in the cohort model. Grain: birthplace.
-- Areas stay apart, since their people are native again on return. The others merge within their birth group, and
-- all merge if no rate depends on the group.
-- Reads: prepared.destination, prepared.immigration, prepared.level, prepared.origin, prepared.sex_ratio
create schema if not exists cohort;

create or replace table cohort.birthplace as
select
    birthplace,
    min(birthplace) over (
        partition by if($by_birth_group, coalesce(area.code::varchar, 'group ' || birth_group), '')
    ) as merged
from (select birthplace, min(birth_group) as birth_group from prepared.origin group by birthplace) as place
left join prepared.level as area on area.axis = 'geo' and area.label = place.birthplace;

-- Each area's people, by what they keep for life. Grain: member, which numbers trajectory, geo, sex, birthplace and
-- education. Members of a `kind` differ only in their area, and those of a `stratum` have the same rates. The children
-- of the women of a `family` are divided by `birth_shares`, a list over the years. A twin is the same in the first
-- trajectory,
-- and is the `receiver` under which arrivals are kept unless trajectories differ in them.
create or replace table cohort.member as
with
    people as (
        select
            trajectory,
            origin.geo,
            sex,
            origin.birthplace,
            education,
            if($by_birth_group, birth_group, 'native') as birth_group,
            origin.birthplace = home.merged as is_born_here
        from prepared.origin as origin
        inner join cohort.birthplace as home on origin.geo = home.birthplace
        cross join (select label::integer as trajectory from prepared.level where axis = 'trajectory')
        cross join (values ('F'), ('M')) as sexes(sex)
        cross join (select unnest($educations::varchar[]) as education)
        where origin.birthplace in (select merged from cohort.birthplace)
    ),

    numbered as (
        select
            (row_number() over (order by trajectory, geo, sex, birth_group, education, birthplace))::integer as member,
            (dense_rank() over (order by trajectory, geo, sex, birth_group, education))::integer as stratum,
            (dense_rank() over (order by trajectory, sex, birthplace, education))::integer as kind,
            (dense_rank() over (order by trajectory, geo, education))::integer as family,
            (dense_rank() over (order by geo))::integer as area,
            *
        from people
    )

select
    * exclude (ratios),
    list_transform(ratios, lambda ratio: if(is_born_here, if(sex = 'M', ratio, 1) / (1 + ratio), 0)) as birth_shares,
    min(stratum) over twins as twin_stratum,
    if(exists (from prepared.immigration where trajectory is not null), member, min(member) over twins) as receiver
from numbered
inner join (select geo, list(ratio order by year) as ratios from prepared.sex_ratio group by geo) using (geo)
window twins as (partition by geo, sex, birthplace, education);

create or replace table cohort.stratum as
select distinct stratum, trajectory, geo, sex, education, birth_group from cohort.member;

-- The shares of an area's emigrants that go to each other area. Grain: geo, birth_group, destination.
create or replace table cohort.route as
select geo, birth_group, destination, share
from prepared.destination
where
    destination in (select geo from cohort.member)
    and (geo, birth_group) in (select (geo, birth_group) from cohort.member);

-- For each kind, the members that movers can join, and for each of those the share that it gets of every area's
-- emigrants, as a list over all areas. Grain: kind.
create or replace table cohort.attraction as
with
    drawn as (
        select sending.kind, receiving.member, list(coalesce(share, 0) order by sending.geo) as shares
        from cohort.member as sending
        inner join
            (from cohort.member where geo in (select destination from cohort.route)) as receiving using (kind)
        left join
            cohort.route as route
            on (sending.geo, sending.birth_group, receiving.geo) = (route.geo, route.birth_group, route.destination)
        group by all
    )

select kind, list(member order by member) as members, list(shares order by member) as matrix
from drawn
group by kind;
