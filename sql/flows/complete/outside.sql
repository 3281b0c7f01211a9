-- The flows with the world. They come last, so that a known sum over all partners, or share of it, holds exactly, and
-- so that estimated flows can be taken out of a reported figure that holds them.
-- Grain: origin, destination, year. Persons per year.
-- Reads: cell_side, input.flow_covariate, margin, output.flow, side, unlisted
with
    inside as (select geo, direction, year, sum(n order by n) as inside from side group by all),
    held as (
        select geo, direction, year, sum(flow.n order by flow.n) as held
        from unlisted
        inner join output.flow as flow using (origin, destination, year)
        where unlisted.n is null
        group by all
    ),
    totals as (
        select
            *,
            coalesce(
                known_world,
                given_all - inside,
                inside * world_share / (1 - world_share),
                greatest(coalesce(own_world - coalesce(held, 0), predicted_world), named_world)
            ) as wanted
        from margin
        inner join inside using (geo, direction, year)
        left join held using (geo, direction, year)
    )
select
    origin,
    destination,
    year,
    totals.last_year,
    if(relative_gap(inside + wanted, inside) between -1e-9 and 0, 0, wanted) as n,
    if(harmonised_world is null, 'estimated', 'harmonised') as status,
    coalesce(
        basis,
        if(has_world_total, 'flow_total', own_world_basis),
        if(exists (from input.flow_covariate), 'regression', 'usual_share')
    ) as basis
from (from cell_side where not is_inside)
inner join totals using (geo, direction, year)
