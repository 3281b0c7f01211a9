-- 90% intervals for the estimated flows, from each model's errors on harmonised flows that it was not shown. An error
-- is
-- ln(observed + 1) - ln(predicted + 1). Small flows have larger ones, so the errors are taken in up to five classes of
-- predicted size, of 100 or more each. The ends are the errors of rank (n + 1) / 20 from either end, so they need 19.
-- For a flow from other years, the errors are the flows' changes between years, which grow with the root of the
-- distance.
-- Grain of `spread`: model, smallest (the least prediction of a class).
-- Reads: cell, margin, output.flow, side, total, trial, unlisted
create or replace table spread as
with
    changes as (
        select n, lag(n) over flow as before, year - lag(year) over flow as distance
        from cell
        where n is not null and exists (from cell where carried is not null)
        window flow as (partition by origin, destination order by year)
    ),
    errors as (
        select model, predicted, ln(observed + 1) - ln(predicted + 1) as error
        from trial
        where predicted is not null
        union all
        select 'other_years', unnest([before, n]), unnest([1, -1]) * (ln(n + 1) - ln(before + 1)) / sqrt(distance)
        from changes
        where before is not null
    ),
    classed as (
        select
            *,
            floor(
                (rank() over (partition by model order by predicted) - 1)
                * least(greatest(floor(count(*) over (partition by model) / 100), 1), 5)
                / count(*) over (partition by model)
            ) as class
        from errors
    ),
    sorted as (
        select
            model,
            if(class = 0, '-inf'::double, min(predicted)) as smallest,
            list(error order by error) as errors,
            floor((count(*) + 1) / 20)::integer as place
        from classed
        group by model, class
    )
select model, smallest, least(errors[place], 0) as down, greatest(errors[-place], 0) as up
from sorted
where place > 0;

-- Grain: origin, destination, year. Persons per year.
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
                when basis in ('regression', 'usual_share') then if(origin = 'world', 'immigration_world', 'emigration_world')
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

-- A flow is at most what a known total leaves, and at least what the other flows' upper ends leave of that.
create or replace table bound as
with
    sides as (
        select *, unnest([origin, destination]) as geo, unnest(['emigration', 'immigration']) as direction
        from (from output.flow select origin, destination, year where status = 'estimated' and 'world' not in (origin, destination))
        left join bound using (origin, destination, year)
    ),
    limits as (
        select
            origin,
            destination,
            year,
            known_rest as most,
            known_rest - (sum(coalesce(upper, known_rest) order by upper) over (partition by geo, direction, year) - upper) as fewest
        from sides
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
    sides as (
        select *, unnest([origin, destination]) as geo, unnest(['emigration', 'immigration']) as direction
        from (from output.flow select origin, destination, year where status = 'estimated' and 'world' not in (origin, destination))
        left join bound using (origin, destination, year)
    ),
    slack as (
        select
            geo,
            direction,
            year,
            sum(n - lower order by n, lower) as below,
            sum(upper - n order by n, upper) as above,
            bool_or(upper is null) as is_open
        from sides
        inner join total using (geo, direction, year)
        left join (select geo, direction, origin, destination, year, true as is_held from unlisted) using (geo, direction, origin, destination, year)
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
where (flow.origin, flow.destination, flow.year) = (bound.origin, bound.destination, bound.year)
