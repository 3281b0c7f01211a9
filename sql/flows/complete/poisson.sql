-- What goes into the Poisson model, and what is made of its flows.
-- Reads: design, estimate, fitted, pair, total
-- name: cases
-- Every flow within the system. One taken from other years counts as an observation, to give its areas effects.
-- Grain: origin, destination, year. `observed` is in persons per year.
select 'poisson' as model, origin, destination, year, coalesce(n, carried) as observed, observed is null as wanted
from pair
;

-- name: cells
-- The same flows, with their effects numbered from 0: one for each origin, and each destination, in each year. A
-- pair of areas has one number for both directions and all years, in an order that has nothing to do with its names.
with known as (select geo, direction, year from total where known_system is not null)
select
    origin,
    destination,
    year,
    coalesce(n, carried, 'nan') as observed,
    n is not null as is_harmonised,
    pattern,
    dense_rank() over (order by year, origin) - 1 as origin_effect,
    dense_rank() over (order by year, destination) - 1 as destination_effect,
    dense_rank() over (order by md5(to_json([least(origin, destination), greatest(origin, destination)]))) - 1 as pair,
    (origin, 'emigration', year) in (select (geo, direction, year) from known) as has_origin_total,
    (destination, 'immigration', year) in (select (geo, direction, year) from known) as has_destination_total
from pair
order by year, origin, destination
;

-- name: covariates
select value
from design
where term <> 'intercept'
order by term, year, origin, destination
;

-- name: estimate
select origin, destination, year, coalesce(carried, fitted.n) as n
from pair
left join fitted using (origin, destination, year)
where pair.n is null
;

-- name: system_totals
-- The totals within the system that are not known: the harmonised flows and the model's. Persons per year.
with
    sides as (
        select unnest([origin, destination]) as geo, unnest(['emigration', 'immigration']) as direction, year, n
        from estimate
    ),
    summed as (select geo, direction, year, sum(n order by n) as n from sides group by all)
select direction || '_system' as model, geo as origin, '' as destination, year, harmonised_part + n as predicted
from total
inner join summed using (geo, direction, year)
where known_system is null
;

-- name: corridors
-- The areas whose effect rests on two large flows that no covariate explains. The model meets the sum of an area's
-- flows, so it spreads their excess over all partners. Assumed: it matters if the area's other flows, three or more,
-- are under half of the model's, and if 100 persons or more are estimated from that effect, with no total to hold them.
-- Grain: geo, direction.
with
    sides as (
        select
            unnest([origin, destination]) as geo,
            unnest([destination, origin]) as partner,
            unnest(['emigration', 'immigration']) as direction,
            year,
            coalesce(pair.n, carried) as observed,
            fitted.n as modelled
        from pair
        inner join fitted using (origin, destination, year)
    ),
    wanted as (
        select geo, direction, year
        from sides
        inner join total using (geo, direction, year)
        where observed is null and known_system is null
        group by all
        having sum(modelled order by modelled) >= 100
    ),
    partners as (
        select geo, direction, partner, sum(observed order by year) as seen, sum(modelled order by year) as expected
        from sides
        semi join wanted using (geo, direction, year)
        where observed is not null
        group by all
    ),
    ranked as (
        select
            *, row_number() over (partition by geo, direction order by seen - expected desc, partner) <= 2 as is_large
        from partners
    )
select
    format(
        '{} {} ({})',
        geo,
        direction,
        string_agg(partner, ' and ' order by partner) filter (is_large and seen > expected)
    ) as name,
    geo,
    direction
from ranked
group by geo, direction
having
    count(*) >= 5
    and sum(seen order by partner) filter (not is_large) < sum(expected order by partner) filter (not is_large) / 2
