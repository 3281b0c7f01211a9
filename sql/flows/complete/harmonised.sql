-- One figure for each flow that has any: the known one, else the receiving side's, else the sending side's
-- (section 3.2). Grain of `preferred`: origin, destination (as named), year. Persons per year.
-- Reads: area, calendar, input.known_flow, output.flow_adjusted
create or replace table preferred as
with
    figures as (
        select origin, destination, year, last_year, n, 'known_flow' as basis, 1 as preference
        from input.known_flow
        where origin <> destination and not is_unknown(origin) and not is_unknown(destination)
        union all
        select origin, destination, year, last_year, n, reported_by, if(reported_by = 'receiving', 2, 3)
        from output.flow_adjusted
        where if(reported_by = 'receiving', destination, origin) in (from area)
    )
select
    origin,
    destination,
    calendar.year,
    arg_min(n, preference) as n,
    arg_min(basis, preference) as basis,
    list_sort(list(distinct basis)) as sources,
    origin in (from area) as is_leaving,
    origin in (from area) and destination in (from area) as is_inside
from figures
inner join calendar on calendar_year between figures.year and coalesce(figures.last_year, figures.year)
where origin in (from area) or destination in (from area)
group by origin, destination, calendar.year;

-- What an area has on partners outside the matrix. `named` is the sum of those that it names, and only a part of its
-- flow with the world. `whole` needs a row for `world`, which holds every partner that the same source does not list.
-- Grain: geo, direction, year.
create or replace table beyond as
with
    sides as (
        select
            *,
            if(is_leaving, origin, destination) as geo,
            if(is_leaving, 'emigration', 'immigration') as direction,
            'world' in (origin, destination) as is_world,
            max(basis) filter (is_world) over (partition by geo, direction, year) as world_basis
        from preferred
        where not is_inside
    )
select
    geo,
    direction,
    year,
    world_basis as basis,
    sum(n order by n) filter (not is_world) as named,
    sum(n order by n) filter (list_contains(sources, world_basis)) as whole
from sides
group by geo, direction, year, world_basis;

-- The flows within the system that an area's reported figure for `world` holds, since it does not list the partner.
-- Grain: geo, direction, origin, destination, year. `n` is NULL where no other source has the flow.
create or replace table unlisted as
with
    pairs as (
        select
            beyond.geo,
            direction,
            if(direction = 'emigration', beyond.geo, area.geo) as origin,
            if(direction = 'emigration', area.geo, beyond.geo) as destination,
            year,
            basis as side
        from beyond
        inner join area on area.geo <> beyond.geo
        where basis <> 'known_flow'
    )
select pairs.* exclude (side), n
from pairs
left join preferred using (origin, destination, year)
where not coalesce(list_contains(sources, side), false);

-- Grain: origin, destination, year. For a flow with the world, `at_least` is its named part, and `with_missing` takes
-- the place of `n` if flows that are still to be estimated have to be taken out of it.
create or replace table harmonised as
with
    held as (
        select geo, direction, year, sum(n order by n) as held, bool_or(n is null) as holds_missing
        from unlisted
        group by all
    ),
    reduced as (
        select *, if(whole is null, null, greatest(whole - coalesce(held, 0), least(coalesce(named, 0), whole))) as rest
        from beyond
        left join held using (geo, direction, year)
    )
select origin, destination, year, n, basis, null::double as at_least, null::double as with_missing
from preferred
where is_inside
union all
select
    if(direction = 'emigration', geo, 'world'),
    if(direction = 'emigration', 'world', geo),
    year,
    if(holds_missing, null, rest),
    if(holds_missing, null, basis),
    least(coalesce(named, 0), rest),
    if(holds_missing, rest, null)
from reduced
