-- Each group and sex (`kind`) in each area. Groups share the rates of their area and sex (`stratum`). Grain: geo, kind.
-- Reads: prepared.background_group, prepared.level
select
    area.label as geo,
    (dense_rank() over (order by sex, background))::integer as kind,
    (dense_rank() over (order by area.code, sex))::integer as stratum,
    sex,
    background
from prepared.level as area
cross join (values ('F'), ('M')) as sexes(sex)
cross join prepared.background_group
where area.axis = 'geo'
