-- The areas of the hierarchy that lie in a country, which is the nearest area of the national projection. Grain: geo.
-- An extra-regio code (ITZZZ) or a not-regionalised one (FRXXX) stands for no territory.
-- Reads: regional.ancestor
select
    geo,
    arg_min(ancestor, steps) as country,
    min(steps) as depth,
    starts_with(geo, country) and regexp_full_match(geo[length(country) + 1:], 'Z{1,3}|X{1,3}') as is_extra
from regional.ancestor
where ancestor in (select unnest($countries::varchar[]))
group by geo
