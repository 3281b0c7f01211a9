-- All counts up to the start, with the bounds of their ages. Grain: measure, geo, year, sex, age group.
-- A NULL sex or age is a total over it. Ages end at 100, and an open group's oldest age is 100.
-- Reads: input.population, input.region_crosswalk, input.regional_births, input.regional_deaths
-- Reads: input.regional_migration, regional.ancestor, regional.area
create or replace table regional.given as
with
    listed as (
        select 'population' as measure, geo, year, sex, age, null as age_definition, n from input.population
        union all
        select 'births', geo, year, sex, age, age_definition, n from input.regional_births
        union all
        select 'deaths', geo, year, sex, age, age_definition, n from input.regional_deaths
        union all
        select flow, geo, year, sex, age, age_definition, n from input.regional_migration
    ),

    bound as (
        select age, least(first_age(age), 100) as youngest, least(last_age(age), 100) as oldest
        from (select distinct age from listed where age is not null)
    )

select
    measure, geo, year, sex, youngest, oldest,
    age is null or age_definition is not distinct from 'reached' as is_reached,
    exact_sum(n) as n
from listed
left join bound using (age)
where year < $start or (year = $start and measure = 'population')
group by all;

-- The share of each code of another version that lies in an area of the hierarchy. Grain: code, geo.
create or replace table regional.crosswalk as
select from_geo as code, to_geo as geo, weight / sum(weight order by to_geo) over (partition by from_geo) as share
from input.region_crosswalk
where weight > 0 and from_geo not in (select geo from regional.ancestor)
qualify to_geo in (select geo from regional.ancestor);

-- The counts of the countries' areas, with codes of another version converted. Grain: the same.
-- Files hold versions side by side, so an area that has rows of its own for a year takes no converted ones.
create or replace table regional.observed as
with
    converted as (
        select given.* replace (crosswalk.geo as geo, n * share as n)
        from regional.given as given
        inner join regional.crosswalk as crosswalk on given.geo = crosswalk.code
    ),

    combined as (from regional.given union all from converted anti join regional.given using (measure, geo, year))

select * exclude (n), exact_sum(n) as n
from combined
where geo in (select geo from regional.area where not is_extra)
group by all;
