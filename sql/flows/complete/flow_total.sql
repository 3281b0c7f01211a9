-- The totals of the full matrix (Tables 17 and 18), beside those from which it was estimated.
-- Grain: geo, year, direction, partner. Persons per year.
-- Reads: margin, side
with summed as (select geo, direction, partner, year, sum(n order by n) as n from side group by all)
select
    summed.*,
    last_year,
    case
        when if(partner = 'system', harmonised_system, harmonised_world) is not null
        then 'harmonised'
        when if(partner = 'system', wants_system, wants_world)
        then 'regression'
        else 'flow_total'
    end as basis,
    if(partner = 'system', initial_system, coalesce(predicted_world, n)) as initial,
    if(partner = 'system', balanced, null) as balanced
from summed
inner join margin using (geo, direction, year)
