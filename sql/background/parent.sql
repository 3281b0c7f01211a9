-- The parent's population at the start. Grain: geo, sex, age. The base's open age groups take its shape.
-- Reads: background.area, prepared.background_group, prepared.national_projection
create or replace table background.parent_base as
select geo, sex, age, n from prepared.national_projection where component = 'population' and year = $start;

create or replace table prepared.survivorship as select geo, sex, age, n + 1e-9 as years_lived from background.parent_base;

-- The parent's births. Grain: year, geo, sex of the child, mother's age reached.
create or replace table background.parent_birth as
select year, geo, sex, age, n from prepared.national_projection where component = 'births' and n > 0 order by year;

-- Each group and sex (`kind`) in each area. Groups share the rates of their area and sex (`stratum`). Grain: geo, kind.
create or replace table background.member as
select
    geo,
    (dense_rank() over (order by sex, background))::integer as kind,
    (dense_rank() over (order by area.code, sex))::integer as stratum,
    sex,
    background
from background.area
cross join (values ('F'), ('M')) as sexes(sex)
cross join prepared.background_group;
