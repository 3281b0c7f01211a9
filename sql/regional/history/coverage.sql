-- Each area's total of a year, by the largest and the smallest of its breakdowns. Grain: measure, geo, year.
-- Reads: regional.ancestor, regional.area, regional.observed, regional.region
create or replace table regional.total as
with
    breakdown as (
        select measure, geo, year, sex is not null as has_sex, youngest is not null as has_age, exact_sum(n) as n
        from regional.observed
        group by all
    )

select measure, geo, year, country, depth, max(n) as n, min(n) as smallest, bool_or(has_age) as has_age
from breakdown
inner join regional.area using (geo)
group by all;

-- The years for which a country has regional counts, and whether they reach all of its regions.
-- Grain: country, measure, year. Vital events and international migrants may be given for areas between the regions and
-- the country. The base years are the last complete year and the complete ones among the four before it.
create or replace table regional.coverage as
with
    covered as (
        select region.country, measure, year, region.geo, bool_or(has_age) as has_age
        from regional.total as total
        inner join regional.ancestor as ancestor on total.geo = ancestor.ancestor
        inner join regional.region as region on ancestor.geo = region.geo
        where depth > 0 and (steps = 0 or measure not in ('population', 'internal_in', 'internal_out'))
        group by all
    ),

    listed as (
        select
            given.*,
            coalesce(bool_or(has_age), false) as has_age,
            min(region.geo) filter (covered.geo is null) as first_missing
        from (select distinct country, measure, year from regional.total where depth > 0) as given
        inner join regional.region as region using (country)
        left join covered using (country, measure, year, geo)
        group by all
    )

select
    *,
    max(year) filter (first_missing is null) over (partition by country, measure) as last_year,
    coalesce(year > last_year - $base_years - (measure = 'population')::integer, true) as is_recent,
    is_recent and first_missing is null as is_base
from listed;
