-- A table of migrants for every trajectory. The rows of an area and $subgroup that name none serve the trajectories
-- that have no rows of their own for it. Gives the areas that are still without rows for some trajectory.
-- Reads: prepared.level, series
create or replace table $flow as
with given_flow as (select *, row($subgroup) as subgroup from $flow)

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
where general.trajectory is null;

select
    concat('geo=', geo, ', trajectory=', trajectory) as cell,
    'this area has rows for other trajectories only' as problem
from (select distinct geo from series)
cross join (select label::integer as trajectory from prepared.level where axis = 'trajectory')
anti join $flow using (geo, trajectory)
