-- The codes in the base years' data that are not a territory of the hierarchy. Grain: geo.
-- Reads: input.internal_migration, regional.ancestor, regional.area, regional.crosswalk, regional.given
with
    code as (
        select distinct geo
        from regional.given
        where year >= $start - $base_years and n > 0
        union
        select unnest([origin, destination])
        from input.internal_migration
        where year < $start
    ),

    country as (select distinct country from regional.area)

select
    geo,
    (select max(country) from country where starts_with(geo, country)) as country,
    case
        when geo in (select code from regional.crosswalk)
        then 'converted'
        when
            regexp_full_match(geo, '.+(Z|X)')
            and exists (
                from country
                where
                    starts_with(geo, country.country)
                    and regexp_full_match(geo[length(country.country) + 1:], 'Z{1,3}|X{1,3}')
            )
        then 'extra'
        when geo not in (select geo from regional.ancestor) and geo not in (select unnest($national::varchar[]))
        then 'unknown'
    end as kind
from code
where kind is not null
