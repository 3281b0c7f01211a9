-- The regions' population by single age: the statements before the split of their age groups, and around the fit.
-- Reads: prepared.national_projection, regional.region, regional.target, series, single_age
-- name: groups
-- A region's open age group takes the shape of the national population at the start. Grain: geo, sex, age.
create or replace table prepared.survivorship as
select region.geo, sex, age, n + 1e-3 as years_lived
from regional.region as region
inner join prepared.national_projection as national on region.country = national.geo
where year = $start and component = 'population';

create or replace table regional.age_group as
select geo, year, sex, youngest || if(oldest = 100, '+', '-' || oldest) as age, n
from regional.target
where level = 99;

-- name: seed
-- Each region's own age groups, split smoothly. Grain: geo, year, sex, age. A slot numbers sex and age, women first.
create or replace table regional.slot as
select if(slot < 101, 'F', 'M') as sex, (slot % 101)::integer as age, slot::integer as slot
from range(202) as slots(slot);

create or replace table regional.fit as
select geo, year, sex, age, coalesce(value, 0) + 1e-6 as n
from (select distinct geo, year from regional.age_group)
cross join regional.slot
left join (select geo, year, sex, age, value from single_age inner join series using (series))
    using (geo, year, sex, age);
