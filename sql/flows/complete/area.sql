-- Every flow that has a figure, and the areas of the matrix: those listed, or else all that such a flow names.
-- Grain of `area`: geo.
-- Reads: input.flow_area, input.flow_total, input.known_flow, output.flow_adjusted
create or replace table listed_flow as
select origin, destination, year, last_year from output.flow_adjusted
union all
select origin, destination, year, last_year from input.known_flow;

create or replace table named_place as select distinct unnest([origin, destination]) as geo from listed_flow;

create or replace table area as
select geo from input.flow_area where is_area(geo)
union
select geo from named_place where is_area(geo) and not exists (from input.flow_area);

-- A known total cuts the periods of the flows, but adds no year to them.
create or replace table flow_year as select distinct unnest(years_of(year, last_year)) as year from (select distinct year, last_year from listed_flow);

create or replace table dated_row as
select distinct year, last_year from listed_flow
union
select min(flow_year.year), max(flow_year.year)
from (select distinct year, last_year from listed_flow) as flow
inner join flow_year on flow_year.year between flow.year and coalesce(flow.last_year, flow.year)
inner join input.flow_total as given on flow_year.year between given.year and coalesce(given.last_year, given.year)
group by flow.year, flow.last_year, given.year, given.last_year;

-- These stay empty if nothing is missing.
create or replace table predicted (model text, origin text, destination text, year integer, predicted double);
create or replace table expected (origin text, destination text, year integer, n double);
create or replace table estimate as from expected;
create or replace table trial (model text, predicted double, observed double);
create or replace table interpolated (origin text, destination text, covariate text, year integer, value double)
