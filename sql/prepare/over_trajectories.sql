-- A table of migrants for every trajectory. The rows of an area and `subgroup` that name none serve the trajectories
-- that have no rows of their own for it.
-- Reads: given_flow, prepared.level
select * exclude (subgroup)
from given_flow
where trajectory is not null
union all by name
select general.* exclude (subgroup) replace (level.label::integer as trajectory)
from given_flow as general
inner join prepared.level as level on level.axis = 'trajectory'
anti join
    (select distinct subgroup, trajectory from given_flow) as own
    on general.subgroup = own.subgroup
    and level.label::integer = own.trajectory
where general.trajectory is null
