-- What is wrong with the hierarchy of a country that is to be broken down. Grain: cell, problem.
-- Reads: input.region, regional.ancestor, regional.area, regional.region
with
    area as (select * from regional.area where not is_extra and country in (select country from regional.region)),

    covered as (select geo from regional.ancestor where ancestor in (select geo from regional.region))

select
    'geo=' || country as cell,
    'its areas are of several versions ('
    || string_agg(distinct version, ', ' order by version)
    || '), so some people would count twice. Keep one, and convert the other by input.region_crosswalk' as problem
from area
inner join input.region using (geo)
group by country
having count(distinct version) > 1
union all
select
    'geo=' || geo,
    'this region has no population in '
    || $start
    || ', though others of its country have. Load it; if the data use another version of the codes, fill input.region_crosswalk'
from area
where geo not in (from covered) and geo not in (select ancestor from regional.ancestor where steps > 0)
