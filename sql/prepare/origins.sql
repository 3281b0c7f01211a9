-- The birth group of each birthplace, seen from each area. Grain: geo, birthplace.
-- A birthplace that input.birthplace does not list is `foreign`, unless it is itself the name of a group.
-- Reads: input.birthplace, prepared.immigration, prepared.level, prepared.population
create or replace table prepared.base as select count(birthplace) > 0 as has_birthplaces from prepared.population;

update prepared.population set birthplace = geo where birthplace is null or birthplace = 'native';

update prepared.immigration set birthplace = geo where birthplace = 'native';

with
    area as (select label as geo from prepared.level where axis = 'geo'),

    place as (
        select birthplace
        from prepared.population
        union
        select birthplace
        from prepared.immigration
        union
        from area
    )

select
    geo,
    birthplace,
    if(
        geo = birthplace, 'native', coalesce(birth_group, if(birthplace in $groups::varchar[], birthplace, 'foreign'))
    ) as birth_group
from area
cross join place
left join input.birthplace using (birthplace)
