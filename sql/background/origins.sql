-- The group in which those born abroad start: that of their birthplace, else of its birth group, else of `foreign`.
-- Grain: birthplace. NULL if no row applies.
-- Reads: background.counted, input.birthplace, prepared.background_origin
select place.birthplace, coalesce(by_place.background, by_group.background, others.background) as background
from (select distinct birthplace from background.counted where birthplace not in (geo, 'native')) as place
left join input.birthplace as listed using (birthplace)
left join prepared.background_origin as by_place on place.birthplace = by_place.birth_group
left join
    prepared.background_origin as by_group
    on listed.birth_group = by_group.birth_group
    and by_group.birth_group != 'native'
left join prepared.background_origin as others on others.birth_group = 'foreign'
