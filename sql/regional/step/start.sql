-- The working database's two large output tables, in a quarter of the memory: a thousand regions give 60 million rows.
-- Reads: output.region, output.regional_assumption, regional.assumption, regional.base, regional.national_population
-- Reads: regional.region
create type if not exists place_code as enum (select geo from regional.region union select country from regional.region order by 1);

create type if not exists sex_code as enum ('F', 'M');

create type if not exists component_code as enum ('births', 'deaths', 'immigrants', 'emigrants');

create or replace table output.population (
    run boolean, geo place_code, year smallint, sex sex_code, age tinyint, n bigint, replicate integer
);

create or replace table output.component (
    run boolean, geo place_code, year smallint, sex sex_code, age tinyint, component component_code, n bigint,
    replicate integer
);

-- The code and sex for each place and sex of the accounts. Grain: place, sex.
create or replace table regional.place as
select place, is_male, geo::place_code as geo, if(is_male, 'M', 'F')::sex_code as sex
from (select region as place, geo from regional.region union select - nation, country from regional.region)
cross join (values (false), (true)) as sexes(is_male);

create or replace table regional.account as
select id, n as population_end from regional.assumption inner join regional.base using (geo, sex, age);

-- What is known at the start: the regions, their differences from their country, and the population of both.
insert into output.region by name select geo, country from regional.region;

insert into output.regional_assumption by name
select
    geo, sex, age, mortality_ratio, immigration_ratio, emigration_ratio, out_probability, in_share,
    if(sex = 'F', fertility_ratio, null) as fertility_ratio
from regional.assumption;

insert into output.population by name
select 1 as replicate, geo, $start as year, sex, age, n from regional.base
union all
select 1, geo, year, sex, age, n from regional.national_population where year = $start;
