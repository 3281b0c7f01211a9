-- The areas of input.population, with the reason why a run from $year leaves one out. Grain: geo.
-- A region is left out where an area that contains it is there too, since its people would count twice.
-- One without a population `is_lost`, unless it contains or is part of an area that has one.
-- Reads: input.population, region_ancestor
with
    listed as (
        select geo, bool_or(year = $year) as has_base
        from input.population
        where len($wanted::varchar[]) = 0 or geo in $wanted::varchar[]
        group by geo
    ),

    contained as (select geo from region_ancestor where area in (select geo from listed where has_base)),

    containing as (select area from region_ancestor where geo in (select geo from listed where has_base))

select
    geo,
    case
        when not has_base
        then 'having no population in ' || $year
        when geo in (from contained)
        then 'being part of an area that is'
    end as left_out,
    not has_base and geo not in (from contained) and geo not in (from containing) as is_lost
from listed
