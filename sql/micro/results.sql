-- A replicate's events with their labels. Grain: kind, geo, year, sex, age reached. Units: persons.
-- Reads: micro.adjustment, micro.known, output.component, output.control_total, output.detail, output.event
-- Reads: output.indicator, output.move, prepared.level, tallied_event
create or replace table micro.labelled as
select
    label_of('event', kind) as kind,
    label_of('geo', geo) as geo,
    $first_year + year as year,
    label_of('sex', sex) as sex,
    age,
    to_persons(weight) as n
from (select kind, year, geo, sex, age, sum(weight) as weight from tallied_event group by all)
union all
select if(n > 0, 'reweighted_up', 'reweighted_down'), geo, year, sex, age, abs(n)
from micro.adjustment
where n != 0;

insert into output.event by name
select geo, year, sex, kind, exact_sum(n) as n from micro.labelled group by all;

insert into output.component by name
select 1 as replicate, geo, year, sex, age, component_of(kind) as component, exact_sum(n) as n
from micro.labelled
where component is not null
group by all;

-- Moves between areas. Grain: geo, year, sex.
insert into output.move by name
select
    geo,
    year,
    sex,
    coalesce(exact_sum(if(kind = 'move_out', n, 0)), 0) as moves_out,
    coalesce(exact_sum(if(kind = 'move_in', n, 0)), 0) as moves_in
from (select label as geo from prepared.level where axis = 'geo')
cross join range($first_year, $last_year) as years(year)
cross join (values ('F'), ('M')) as sexes(sex)
left join output.event using (geo, year, sex)
group by all;

-- The population that a jump-off had to meet.
insert into output.control_total by name
select geo, year, sex, 'population' as total, exact_sum(n) as n from micro.known group by all;

-- The share of residents who were born outside their area. Grain: geo, year.
insert into output.indicator by name
select geo, year, 'share_born_abroad' as indicator, exact_sum(if(birth_group = 'native', 0, n)) / exact_sum(n) as value
from output.detail
where birth_group is not null
group by all
having exact_sum(n) > 0;
