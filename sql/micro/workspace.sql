-- The microsimulation's working tables, and the macros that turn labels into the kernels' codes and back.
-- Reads: prepared.level
create schema if not exists micro;

create or replace table micro.stock(replicate int default 1, geo varchar, year int, sex varchar, age int, education varchar, n double);

create or replace table micro.adjustment(geo varchar, year integer, sex varchar, age integer, n double);

create or replace table micro.known(geo varchar, year integer, sex varchar, n double);

create or replace macro labels_of(name) as (select list(label order by code) from prepared.level where axis = name);

create or replace macro label_of(name, number) as labels_of(name)[number + 1];

create or replace macro code_of(name, given) as list_position(labels_of(name), given::varchar) - 1;

-- Reweighting at a jump-off counts as migration, as a statistical adjustment does in official balances.
create or replace macro component_of(event) as
case
    when event in ('birth', 'death') then event || 's'
    when event in ('arrival', 'move_in', 'reweighted_up') then 'immigrants'
    when event in ('departure', 'move_out', 'reweighted_down') then 'emigrants'
end;

-- The groups of residents from which arrivals may copy their traits, the most alike first. See donors.sql.
create or replace macro donor_pools(geo, sex, birthplace, birth_group) as
[
    [sex, birthplace, geo],
    [sex, birthplace],
    [sex, birth_group, geo],
    [sex, birthplace, geo],
    [sex, birthplace],
    [sex, birth_group, geo],
    [sex, geo],
    ['anyone']
];

create or replace macro is_sampled(id, share) as id % 1000000 < share * 1000000;
