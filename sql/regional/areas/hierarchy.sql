-- The hierarchy of areas, in the countries that are $chosen (an empty list stands for all).
-- Reads: input.region
create schema if not exists regional;

-- Each area with itself and all that contain it. Grain: geo, steps up.
create or replace table regional.ancestor as
with recursive
    upward as (
        select distinct geo, geo as ancestor, 0 as steps
        from (select unnest([geo, parent]) as geo from input.region)
        where geo is not null
        union all
        select upward.geo, region.parent, steps + 1
        from upward
        inner join input.region as region on upward.ancestor = region.geo
        where region.parent is not null
    )
from upward;

-- The areas of the hierarchy that lie in a country, which is the nearest area of the national projection. Grain: geo.
-- An extra-regio code (ITZZZ) or a not-regionalised one (FRXXX) stands for no territory.
create or replace table regional.area as
select
    geo,
    arg_min(ancestor, steps) as country,
    min(steps) as depth,
    starts_with(geo, country) and regexp_full_match(geo[length(country) + 1:], 'Z{1,3}|X{1,3}') as is_extra
from regional.ancestor
where ancestor in (select unnest($countries::varchar[]))
group by geo
having len($chosen::varchar[]) = 0 or list_contains($chosen::varchar[], country);
