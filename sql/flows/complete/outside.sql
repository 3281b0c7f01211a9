-- The flows with the world. They come last, so that a known sum over all partners, or share of it, holds exactly.
-- Grain: origin, destination, year. Persons per year.
-- Reads: cell_side, margin, side
with
    inside as (select geo, direction, year, sum(n order by n) as inside from side group by all),
    totals as (
        select
            *,
            coalesce(
                known_world, given_all - inside, inside * world_share / (1 - world_share), predicted_world
            ) as wanted
        from margin
        inner join inside using (geo, direction, year)
    )
select
    origin,
    destination,
    year,
    totals.last_year,
    if(relative_gap(inside + wanted, inside) between -1e-9 and 0, 0, wanted) as n,
    if(harmonised_world is null, 'estimated', 'harmonised') as status,
    coalesce(basis, if(coalesce(given_world, given_all, world_share) is null, 'regression', 'flow_total')) as basis
from (from cell_side where not is_inside)
inner join totals using (geo, direction, year)
