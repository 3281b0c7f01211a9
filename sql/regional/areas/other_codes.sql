-- The codes in the base years' data that are not a territory of the hierarchy. Grain: kind of code.
-- If countries are $chosen, an unknown code counts only if it begins with one of theirs.
-- Reads: input.internal_migration, regional.ancestor, regional.area, regional.crosswalk, regional.given
with
    code as (
        select geo
        from regional.given
        where year >= $start - $base_years and n > 0
        union
        select unnest([origin, destination])
        from input.internal_migration
        where year < $start
    ),

    classified as (
        select
            geo,
            case
                when geo in (select code from regional.crosswalk)
                then 'converted'
                when bool_or(regexp_full_match(geo[length(country) + 1:], 'Z{1,3}|X{1,3}'))
                then 'extra'
                when geo in (select geo from regional.ancestor) or geo in (select unnest($national::varchar[]))
                then null
                when count(country) > 0 or len($chosen::varchar[]) = 0
                then 'unknown'
            end as kind
        from code
        left join (select distinct country from regional.area) on starts_with(geo, country)
        group by geo
    )

select kind, list(geo order by geo)
from classified
group by kind
