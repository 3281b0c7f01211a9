-- The totals of the full matrix (Tables 17 and 18), beside those from which it was estimated.
-- Grain: geo, year, direction, partner. Persons per year.
-- Reads: margin, side
with
    summed as (
        select geo, direction, partner, year, sum(n order by n) as n, min(basis) as flow_basis from side group by all
    )
select
    summed.* exclude (flow_basis),
    last_year,
    case
        when if(partner = 'system', harmonised_system, harmonised_world) is not null
        then 'harmonised'
        when partner = 'world'
        then if(predicted_world is not null and has_world_total, 'regression', flow_basis)
        when known_system is not null
        then 'flow_total'
        when carried_system is not null
        then 'other_years'
        when own_system is not null
        then 'usual_share'
        else if($poisson, 'poisson', 'regression')
    end as basis,
    if(partner = 'system', initial_system, coalesce(predicted_world, n)) as initial,
    if(partner = 'system', balanced, null) as balanced
from summed
inner join margin using (geo, direction, year)
