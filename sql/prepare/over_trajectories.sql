-- A table of migrants for every trajectory. An area's rows without one serve the trajectories that have none of their
-- own.
select *
from given_flow
where trajectory is not null
union all by name
select general.* replace (level.label::integer as trajectory)
from given_flow as general
inner join prepared.level as level on level.axis = 'trajectory'
anti join given_flow as own on general.geo = own.geo and level.label::integer = own.trajectory
where general.trajectory is null
