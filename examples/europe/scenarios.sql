-- CEPAM's seven scenarios, by the bundled example's queries. They read the tables of the schema `example`,
-- input.immigration, input.immigrant_share and input.participation.
select error('Two scenarios take the participation of Sweden: add SE to the countries')
where not exists (from input.participation where geo = 'SE')
;

set variable base_year = 2015
;
set variable scenarios = (select content from read_text('../../loaders/example/scenario.cepam.sql'))
;
set variable changes = (select content from read_text('../../loaders/example/change.cepam_variants.sql'))
;

insert into input.scenario by name from query(getvariable('scenarios'));
insert into input.change by name from query(getvariable('changes'));
