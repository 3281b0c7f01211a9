-- The flows within the system.
-- Grain: origin, destination, year. Persons per year.
-- Reads: cell, estimate, expected, output.flow_regression
select
    cell.* exclude (n, basis, is_inside),
    coalesce(cell.n, estimate.n) as n,
    if(cell.n is null, 'estimated', 'harmonised') as status,
    coalesce(
        basis, if('association' in (select model from output.flow_regression), 'regression', 'quasi_independence')
    ) as basis,
    expected.n as expected,
    coalesce(cell.n, estimate.n) / nullif(expected.n, 0) as association
from cell
left join expected using (origin, destination, year)
left join estimate using (origin, destination, year)
where is_inside
