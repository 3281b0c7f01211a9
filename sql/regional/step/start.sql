-- The working database's two large output tables, in a sixth of the memory: a thousand regions give 60 million rows.
-- Reads: output.region, output.regional_assumption, regional.assumption, regional.base, regional.national_population
-- Reads: regional.region
create type if not exists place_code as enum (select geo from regional.region union select country from regional.region order by 1);

create type if not exists sex_code as enum ('F', 'M');

create type if not exists component_code as enum ('births', 'deaths', 'immigrants', 'emigrants');

create or replace table output.population (
    run boolean, geo place_code, year smallint, sex sex_code, age tinyint, n integer, replicate tinyint
);

create or replace table output.component (
    run boolean, geo place_code, year smallint, sex sex_code, age tinyint, component component_code, n integer,
    replicate tinyint
);

-- How the regions differ from their country. Grain: country, sex, age; every list runs over the regions.
create or replace table regional.cell as
with
    listed as (
        select cell, sex, age, list(own order by region) as regions
        from (select assumption.*, n from regional.assumption inner join regional.base using (geo, sex, age)) as own
        group by all
    )

select
    cell,
    sex::sex_code as sex,
    age::tinyint as age,
    [own.geo::place_code for own in regions] as geos,
    [own.size_share for own in regions] as size_share,
    [own.mortality_ratio for own in regions] as mortality_ratio,
    [own.fertility_ratio for own in regions] as fertility_ratio,
    [own.immigration_ratio for own in regions] as immigration_ratio,
    [own.emigration_ratio for own in regions] as emigration_ratio,
    [own.out_probability for own in regions] as out_probability,
    [own.base_share for own in regions] as base_share,
    [own.in_share - own.base_share for own in regions] as extra_share,
    [own.n for own in regions] as base
from listed
order by cell;

-- The years' accounts, as step/events gives them. The year before the start has only the population at its end.
create or replace table regional.account (
    cell integer, year smallint, sex sex_code, age tinyint, geos place_code[], entering bigint[], mortality double[],
    fertility double[], births bigint[], deaths bigint[], immigrants bigint[], emigrants bigint[], moves_out bigint[],
    moves_in bigint[], population_end bigint[]
);

insert into regional.account by name select cell, $start - 1 as year, age, base as population_end from regional.cell;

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
