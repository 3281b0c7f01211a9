-- A replicate's events, in codes until they are summed. Grain: kind, geo, year of the run, sex, age reached.
-- Units: the kernels' fixed point.
-- Reads: micro.adjustment, micro.known, output.component, output.control_total, output.detail, output.event
-- Reads: output.indicator, output.move, prepared.level, tallied_event
create or replace table micro.reweighting as
select
    code_of('event', if(n > 0, 'reweighted_up', 'reweighted_down'))::integer as kind,
    code_of('geo', geo)::integer as geo,
    (year - $first_year)::integer as year,
    code_of('sex', sex)::integer as sex,
    age,
    to_units(abs(n)) as weight
from micro.adjustment
where n != 0;

insert into output.event by name
select label_of('geo', geo) as geo, $first_year + year as year, label_of('sex', sex) as sex, label_of('event', kind) as kind, to_persons(weight) as n
from (select geo, year, sex, kind, sum(weight) as weight from (from tallied_event union all by name from micro.reweighting) group by all);

-- The events that change the population. Each component has the code of the first of its kinds.
create or replace table micro.component as
with kinds as (
    select code as kind, min(code) over (partition by component_of(label)) as component
    from prepared.level
    where axis = 'event' and component_of(label) is not null
)

select geo, year, sex, age, component, sum(weight)::bigint as weight
from (from tallied_event union all by name from micro.reweighting)
inner join kinds using (kind)
group by all;

insert into output.component by name
select 1 as replicate, areas.label as geo, $first_year + year as year, if(sex = 0, 'F', 'M') as sex, age, kinds.name as component, to_persons(weight) as n
from micro.component as coded
inner join (from prepared.level where axis = 'geo') as areas on coded.geo = areas.code
inner join (select code, component_of(label) as name from prepared.level where axis = 'event') as kinds on coded.component = kinds.code;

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
