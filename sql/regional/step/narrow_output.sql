-- The working database's two large output tables, in a quarter of the memory: a thousand regions give 60 million rows.
create type place_code as enum (select geo from regional.region union select country from regional.region order by 1);

create type sex_code as enum ('F', 'M');

create type component_code as enum ('births', 'deaths', 'immigrants', 'emigrants');

create or replace table output.population (run boolean, geo place_code, year smallint, sex sex_code, age tinyint, n bigint, replicate integer);

create or replace table output.component (run boolean, geo place_code, year smallint, sex sex_code, age tinyint, component component_code, n bigint, replicate integer);
