-- The years for which a country has regional counts, and whether they reach all of its regions.
-- Grain: country, measure, year. Vital events and international migrants may be given for areas between the regions and
-- the country. The base years are the last complete year and the complete ones among the four before it.
-- Reads: regional.ancestor, regional.region, regional.total
with
    reached as (
        select region.country, measure, year, region.geo, bool_or(has_age) as has_age
        from regional.total as total
        inner join regional.ancestor as ancestor on total.geo = ancestor.ancestor
        inner join regional.region as region on ancestor.geo = region.geo
        where depth > 0 and (steps = 0 or measure not in ('population', 'internal_in', 'internal_out'))
        group by all
    ),

    listed as (
        select
            given.country,
            given.measure,
            given.year,
            coalesce(bool_or(has_age), false) as has_age,
            min(region.geo) filter (reached.geo is null) as first_missing
        from (select distinct country, measure, year from regional.total where depth > 0) as given
        inner join regional.region as region using (country)
        left join reached using (country, measure, year, geo)
        group by all
    )

select
    *,
    max(year) filter (first_missing is null) over (partition by country, measure) as last_year,
    coalesce(year > last_year - $base_years - (measure = 'population')::integer, true) as is_recent,
    is_recent and first_missing is null as is_base
from listed
