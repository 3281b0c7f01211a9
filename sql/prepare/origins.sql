-- The birth group of each birthplace, seen from each area. Grain: geo, birthplace.
-- A birthplace that input.birthplace does not list is `foreign`, unless it is itself the name of a group.
-- Reads: input.birthplace, prepared.level
select
    area.label as geo,
    place.label as birthplace,
    case
        when area.label = place.label
        then 'native'
        when listed.birth_group is not null
        then listed.birth_group
        when place.label in $groups::varchar[]
        then place.label
        else 'foreign'
    end as birth_group
from prepared.level as area
cross join prepared.level as place
left join input.birthplace as listed on place.label = listed.birthplace
where area.axis = 'geo' and place.axis = 'birthplace'
