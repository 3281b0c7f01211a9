-- Every flow that has a figure, and the areas of the matrix: those listed, or else all that such a flow names.
-- Grain of `area`: geo.
-- Reads: input.flow_area, input.known_flow, output.flow_adjusted
create or replace table listed_flow as
select origin, destination, year, last_year from output.flow_adjusted
union all
select origin, destination, year, last_year from input.known_flow;

create or replace table named_place as select distinct unnest([origin, destination]) as geo from listed_flow;

create or replace table area as
select geo from input.flow_area where is_area(geo)
union
select geo from named_place where is_area(geo) and not exists (from input.flow_area);

-- These stay empty if nothing is missing.
create or replace table predicted (model text, origin text, destination text, year integer, predicted double);
create or replace table expected (origin text, destination text, year integer, n double);
create or replace table estimate as from expected
