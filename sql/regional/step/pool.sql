-- A year's pool of internal migrants. Grain: country, sex, age reached.
-- Reads: regional.moved_out, regional.this_year
select 1 as replicate, geo, $year as year, sex, age, n
from regional.this_year
inner join (select cell, sum(n) as n from regional.moved_out group by cell) using (cell)
where n > 0
