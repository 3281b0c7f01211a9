-- The observations of the regression for associations, and the pairs that it is to predict (section 4.2).
-- Grain: origin, destination, year. `observed` is the harmonised flow over the expected one.
-- Reads: cell, expected
select
    'association' as model,
    origin,
    destination,
    year,
    cell.n / nullif(expected.n, 0) as observed,
    cell.n is null as wanted
from cell
inner join expected using (origin, destination, year)
