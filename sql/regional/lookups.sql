-- Small queries for the regional model's decisions, notes and messages.
-- Reads: given_move, input.internal_migration, pair, prepared.national_cohort, regional.area, regional.coverage
-- Reads: regional.emigration_rate, regional.observed, regional.region, regional.target
-- name: given_moves
select * replace (first_age(age) as age), first_age(age) as youngest, last_age(age) as oldest
from input.internal_migration
;

-- name: moves_of_other_areas
select distinct
    'geo=' || geo as cell,
    'this area is not one of the projected regions, between which the moves must be counted' as problem
from (select unnest([origin, destination]) as geo from given_move)
inner join regional.area using (geo)
where not is_extra and country in (select country from regional.region) and geo not in (select geo from regional.region)
;

-- name: counts_without_a_full_year
select
    cell_name(first_missing, year, null) as cell,
    concat('this region has no ', measure, ', and no year has them for all regions. ')
    || 'Add a row, with 0 if there were none' as problem
from regional.coverage
where last_year is null
;

-- name: scaled_countries
-- Their regions do not add up to the parent's population at the start.
select country, exact_sum(if(level = 99, n, 0)) as own, exact_sum(if(level = 0, n, 0)) as national
from regional.target
where year = $start
group by country
having abs(own - national) > 2
order by country
;

-- name: counted_moves
select dense_rank() over (order by origin) - 1 as origin, size, income, distance, moves
from pair
where moves is not null
order by 1, destination
;

-- name: net_only
-- The countries whose parent has net migration only, though they have counts of emigrants and regional rates of them.
-- Such a parent has migrants, but never both ways in one cell (the ages 0 and 100 are sums of several).
select geo
from prepared.national_cohort
where
    age between 1 and 99
    and list_contains($counted::varchar[], geo)
    and geo in (select country from regional.emigration_rate)
group by geo
having max(least(immigrants, emigrants)) < 1e-6 and max(immigrants + emigrants) > 1e-3
;

-- name: counts_of_one_sex
-- Counts of a base year that are too many to be all of one sex by chance.
select concat(measure, ', geo=', geo, ', year=', year, ', sex=', min(sex)) as cell
from regional.observed
inner join regional.area using (geo)
semi join (from regional.coverage where is_base) using (country, measure, year)
where sex is not null
group by measure, geo, year
having count(distinct sex) = 1 and sum(n) >= 30
order by cell
;

-- name: spent_tables
-- The large working tables that the projection does not read.
select schema_name, table_name
from duckdb_tables()
where
    estimated_size > 100000
    and (schema_name in ('regional', 'prepared') or regexp_matches(table_name, '^(rake_|single_age|base_block)'))
    and table_name not in ('nation', 'national_population', 'assumption', 'base', 'cell', 'account')
;

-- name: mixed_definitions
-- The countries in which the areas of one level count a year's ages by different definitions.
select distinct country
from regional.target
where youngest < 100
group by country, year, level
having count(distinct is_reached) > 1
order by country
;
