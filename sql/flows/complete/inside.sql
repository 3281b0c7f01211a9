-- The flows within the system. $basis names the model behind those that have no figure or association of their own.
-- Grain: origin, destination, year. Persons per year.
-- Reads: cell, estimate, expected, pair
select
    origin,
    destination,
    year,
    last_year,
    coalesce(cell.n, estimate.n) as n,
    if(cell.n is null, 'estimated', 'harmonised') as status,
    case
        when cell.n is not null
        then cell.basis
        when cell.carried is not null
        then 'other_years'
        when pair.association is not null
        then 'flow_association'
        else $basis
    end as basis,
    expected.n as expected,
    coalesce(cell.n, estimate.n) / nullif(expected.n, 0) as association
from cell
inner join pair using (origin, destination, year)
left join expected using (origin, destination, year)
left join estimate using (origin, destination, year)
