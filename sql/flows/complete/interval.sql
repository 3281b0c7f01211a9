-- 90% intervals for the estimated flows: the spread of their model's errors, narrowed by the known totals.
-- Grain: origin, destination, year. Persons per year.
-- Reads: cell, margin, output.flow, side, spread, total, unlisted
create or replace table bound as
with
    distances as (
        select wanted.origin, wanted.destination, wanted.year, min(abs(wanted.year - seen.year)) as distance
        from (from cell where carried is not null) as wanted
        inner join (from cell where n is not null) as seen using (origin, destination)
        group by all
    ),
    estimated as (
        select
            origin,
            destination,
            year,
            n,
            case
                when basis = 'other_years' then basis
                when 'world' not in (origin, destination) then 'poisson'
                when basis in ('regression', 'usual_share')
                then if(origin = 'world', 'immigration_world', 'emigration_world')
            end as model,
            if(basis = 'other_years', sqrt(distance), 1) as stretch
        from output.flow
        left join distances using (origin, destination, year)
        where status = 'estimated'
    )
select
    origin,
    destination,
    year,
    n,
    least(greatest((n + 1) * exp(down * stretch) - 1, 0), n) as lower,
    greatest((n + 1) * exp(up * stretch) - 1, n) as upper
from estimated
asof inner join spread on estimated.model = spread.model and n >= smallest;

-- Each estimated flow within the system, at both of its ends. As a view, it follows the changes to `bound`.
create or replace view bound_side as
select *, unnest([origin, destination]) as geo, unnest(['emigration', 'immigration']) as direction
from (
    select origin, destination, year
    from output.flow
    where status = 'estimated' and 'world' not in (origin, destination)
)
left join bound using (origin, destination, year);

-- A flow is at most what a known total leaves, and at least what the other flows' upper ends leave of that.
create or replace table bound as
with
    limits as (
        select
            origin,
            destination,
            year,
            known_rest as most,
            known_rest
            - (sum(coalesce(upper, known_rest) order by upper) over (partition by geo, direction, year) - upper) as fewest
        from bound_side
        inner join margin using (geo, direction, year)
        where known_rest is not null
    )
select
    origin,
    destination,
    year,
    n,
    least(greatest(lower, max(fewest), max(at_least)), n) as lower,
    greatest(least(upper, min(most)), n) as upper
from bound
left join limits using (origin, destination, year)
left join (select origin, destination, year, at_least from cell) using (origin, destination, year)
group by origin, destination, year, bound.n, bound.lower, bound.upper;

-- A flow with the world that follows from a total moves with the ends of the estimated flows that the total holds.
insert into bound
with
    slack as (
        select
            geo,
            direction,
            year,
            sum(n - lower order by n, lower) as below,
            sum(upper - n order by n, upper) as above,
            bool_or(upper is null) as is_open
        from bound_side
        inner join total using (geo, direction, year)
        left join (select geo, direction, origin, destination, year, true as is_held from unlisted)
            using (geo, direction, origin, destination, year)
        where known_system is null and known_world is null and (has_world_total or is_held)
        group by all
    ),
    derived as (
        select
            side.*,
            at_least,
            is_open,
            if(given_all is null and world_share is not null, below * world_share / (1 - world_share), above) as down,
            if(given_all is null and world_share is not null, above * world_share / (1 - world_share), below) as up
        from side
        inner join total using (geo, direction, year)
        inner join (select origin, destination, year, at_least from cell) using (origin, destination, year)
        left join slack using (geo, direction, year)
        where partner = 'world' and basis in ('flow_total', 'remainder')
    )
select origin, destination, year, n, least(greatest(n - coalesce(down, 0), at_least, 0), n), n + coalesce(up, 0)
from derived
where is_open is not true;

update output.flow as flow
set lower = bound.lower, upper = bound.upper
from bound
where (flow.origin, flow.destination, flow.year) = (bound.origin, bound.destination, bound.year);

drop view bound_side
