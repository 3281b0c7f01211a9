-- What decides how a run's trajectories are divided into blocks. $rows is an input table.
-- Reads: cohort.member, cohort.route, cohort.stratum, prepared.level
-- name: gaps
-- The projected areas that have rows for some trajectories, and none that serve another. Grain: geo, trajectory.
with given as (select distinct geo, trajectory from $rows)

select
    concat_ws(', ', 'geo=' || wanted.geo, 'trajectory=' || wanted.trajectory) as cell,
    'this area has rows for other trajectories only' as problem
from
    (
        select geo, label::integer as trajectory
        from
            (
                select distinct geo
                from given
                where geo is null or geo in (select label from prepared.level where axis = 'geo')
            )
        cross join (from prepared.level where axis = 'trajectory')
    ) as wanted
where
    (coalesce(geo, ''), trajectory)
    not in (select (coalesce(geo, ''), trajectory) from given where trajectory is not null)
    and coalesce(geo, '') not in (select coalesce(geo, '') from given where trajectory is null)
    and trajectory not in (select trajectory from given where geo is null and trajectory is not null)
    and not exists (from given where geo is null and trajectory is null)
;

-- name: is_grid
-- Each key is given in every row or in none, and every combination of them has one row. Keys are unique.
with
    counted as (
        select
            count(*) as listed,
            count(trajectory) = listed
            and count(age) = listed
            and count(geo) in (0, listed)
            and count($sex) in (0, listed)
            and count(year) in (0, listed) as are_alike,
            count(distinct trajectory)
            * count(distinct age)
            * greatest(count(distinct geo), 1)
            * greatest(count(distinct $sex), 1)
            * greatest(count(distinct year), 1) as combinations,
            count(distinct row(year, last_year)) = greatest(count(distinct year), 1) as have_same_periods
        from $rows
    )

select are_alike and have_same_periods and listed = combinations
from counted
;

-- name: keep_first
create or replace table $rows as from $rows where trajectory is null or trajectory = $first
;

-- name: lacks_rates
-- Nobody is in these cells in the first trajectory, but someone may be in another.
select
    exists (
        from (from $prepared where rate is null) as rates
        semi join (select distinct education from cohort.stratum) as stratum on $same
    )
;

-- name: given_years
-- The years in which a table's figures may begin to follow another straight line.
select distinct unnest([year, if(last_year > year, last_year + 1, year)])
from $rows
where year is not null
;

-- name: bends
-- The years in which some figure of a $prepared table is not the mean of those in the years before and after.
with
    term as (
        select $keys, unnest([year - 1, year, year + 1]) as year, unnest([$figure, - 2 * $figure, $figure]) as term
        from $prepared
        where $figure != 0
    )

select distinct year
from (select year from term group by $keys, year having abs(sum(term)) > 1e-12 * max(abs(term)))
;

-- name: figures
-- About how many figures one trajectory holds: those of each member and year, and each stratum's for each period.
select 102 * (count(*) * $years * if(exists (from cohort.route), 4, 1) + count(distinct stratum) * $periods * 16)
from cohort.member
;
