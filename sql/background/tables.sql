-- The tables that a run fills as it goes. Those of fertility and of additions stay empty in the models without them.
create schema if not exists background;

create or replace table prepared.level (axis varchar, code integer, label varchar);

create or replace view background.area as select label as geo, code from prepared.level where axis = 'geo';

create or replace table background.fertility (year int, geo varchar, background varchar, tfr double, age int, share double);

create or replace table background.fertility_level (year integer, geo varchar, background varchar, level double, change double);

create or replace table background.counted (geo varchar, year integer, sex varchar, age integer, birthplace varchar, n double);

create or replace table background.stock (
    year int, geo varchar, kind int, age int, n double, deaths double, immigrants double, emigrants double, asked double
);

create or replace table background.addition (geo varchar, sex varchar, age integer, background varchar, wanted double, n double);
