-- The countries, and what no official file gives: the reports' tables, by the bundled example's own queries.
create schema if not exists example
;

create table example.country as
select geo, iso3, country_code, name
from read_csv('${data}/national/countries.csv')
where geo not in ('CH', 'IS', 'LI', 'NO')
;

delete from input.population
where
    geo not in (select geo from example.country)
    or not ('${countries}' = 'all' or geo in string_split(replace('${countries}', ' ', ''), ','))
;

-- Left to guess, DuckDB would read a column of F as boolean.
create or replace temp macro published(path) as table
from read_csv(path, auto_type_candidates = ['bigint', 'double', 'varchar'])
;

create table example.cepam_table_s1_immigration_volume as from published('../../loaders/example/data/cepam_table_s1_immigration_volume.csv');
create table example.cepam_table_s2_immigrant_education as from published('../../loaders/example/data/cepam_table_s2_immigrant_education.csv');
create table example.cepam_table_s3_labour_force_immigrant as from published('../../loaders/example/data/cepam_table_s3_labour_force_immigrant.csv');
create table example.cepam_table_s4_labour_force_education as from published('../../loaders/example/data/cepam_table_s4_labour_force_education.csv');
create table example.cepam_table_s5_labour_force_immigrant_denmark as from published('../../loaders/example/data/cepam_table_s5_labour_force_immigrant_denmark.csv');
create table example.cepam_table_s6_labour_force_education_denmark as from published('../../loaders/example/data/cepam_table_s6_labour_force_education_denmark.csv');
create table example.lanzieri_table1_population_by_birth as from published('../../loaders/example/data/lanzieri_table1_population_by_birth.csv');
create table example.lanzieri_table4_fertility as from published('../../loaders/example/data/lanzieri_table4_fertility.csv');
create table example.quantmig_table02_education_logit as from published('../../loaders/example/data/quantmig_table02_education_logit.csv');
create table example.quantmig_table05b_emigration_rates as from published('../../loaders/example/data/quantmig_table05b_emigration_rates.csv');
create table example.quantmig_table06_share_leaving_eu_plus as from published('../../loaders/example/data/quantmig_table06_share_leaving_eu_plus.csv');
create table example.quantmig_table07_destinations as from published('../../loaders/example/data/quantmig_table07_destinations.csv');

-- The bundled queries call this sum, which does not depend on the order of the rows.
create or replace temp macro exact_sum(term) as sum(term order by term);

set
    variable bundled
    = (select map(list(parse_filename(filename, true)), list(content)) from read_text('../../loaders/example/*.sql'))
;

insert into input.mobility by name from query(getvariable('bundled')['mobility']);
insert into input.fertility_ratio by name from query(getvariable('bundled')['fertility_ratio']);
insert into input.education_logit by name from query(getvariable('bundled')['education_logit']);
insert into input.immigrant_share by name from query(getvariable('bundled')['immigrant_share']);

-- Those who move to a country that is not projected leave the system.
insert into input.destination (geo, birth_group, destination, share, source)
select geo, birth_group, if(destination in (select geo from input.population), destination, 'world'), least(exact_sum(share), 1), 'QuantMig D8.2 (2023), Tables 6 and 7'
from query(getvariable('bundled')['destination'])
group by all;

-- Everyone born abroad is of one of two birthplaces, so the terms for world regions have nobody to apply to.
delete from input.education_logit
where birthplace is not null
;

insert into input.birthplace (birthplace, birth_group, source)
select birthplace, if(birthplace = 'outside_eu_plus', birthplace, 'other_eu_plus'), 'CEPAM (2020): born in the EU28 or not'
from (select geo as birthplace from example.country union all values ('other_eu_plus'), ('outside_eu_plus'));

delete from input.mobility
where geo not in (select geo from input.population)
;
delete from input.destination
where geo not in (select geo from input.population)
;
delete from input.fertility_ratio
where geo not in (select geo from input.population)
;
delete from input.education_logit
where geo not in (select geo from input.population)
;
