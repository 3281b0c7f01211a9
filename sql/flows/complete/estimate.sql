-- Each missing flow within the system: its expected flow times its association, or times 1 if there is no regression.
-- Grain: origin, destination, year. Persons per year.
-- Reads: cell, expected, predicted
select origin, destination, year, expected.n * coalesce(predicted, 1) as n
from expected
semi join (from cell where n is null) using (origin, destination, year)
left join (from predicted where model = 'association') using (origin, destination, year)
