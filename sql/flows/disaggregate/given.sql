-- The profiles and the supplied components for the places of the matrix, by calendar year and with one spelling of
-- each age group. Grain: direction, geo, year, sex, age, citizenship.
-- Reads: input.flow_component, input.flow_profile, output.flow
create or replace table place as select distinct unnest([origin, destination]) as geo from output.flow;

create or replace table figure as
with yearly as (select
    direction,
    geo,
    unnest(years_of(year, last_year)) as year,
    sex,
    plain_age(age) as age,
    citizenship,
    coalesce(n, value) as value,
    concat(if(age is null, '', 'A'), if(sex is null, '', 'S'), if(citizenship is null, '', 'C')) as letters,
    n is not null as is_profile
from (from input.flow_profile union all by name from input.flow_component)
where geo is null or geo in (from place))
select *, dense_rank() over (order by is_profile, direction, geo, year, letters) as table_id from yearly;

create or replace table profile as select * exclude (is_profile) from figure where is_profile;
create or replace table supplied as select * exclude (is_profile) from figure where not is_profile;

-- The age groups of each table: an area's profile or a component, in one year. `beyond` is the first age above one.
-- Grain: table_id, age.
create or replace table age_table as
select *, first_age(age) as youngest, coalesce(last_age(age) + 1, 999) as beyond
from (select distinct table_id, geo, age from figure where age is not null)
