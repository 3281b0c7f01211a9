-- The birthplace that stands for each one in the cohort model. Grain: birthplace.
-- Areas stay apart, since their people are native again on return. The others merge within their birth group, and
-- all merge if no rate depends on the group.
-- Reads: prepared.level, prepared.origin
select
    birthplace,
    min(birthplace) over (
        partition by if($by_birth_group, coalesce(area.code::varchar, 'group ' || birth_group), '')
    ) as merged
from (select birthplace, min(birth_group) as birth_group from prepared.origin group by birthplace) as place
left join prepared.level as area on area.axis = 'geo' and area.label = place.birthplace
