-- The regions in five-year groups, and their country at the start.
select geo, year, sex, age, n, source
from example.resident
union all
select 'Madeup', year, sex, age, sum(n), source
from example.resident
where year = 2020
group by all
