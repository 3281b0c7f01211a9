-- Those present on 1 January. Grain: geo, kind, age reached (100 and over together).
-- Reads: background.stock
select geo, kind, least(age + 1, 100) as age, exact_sum(n) as present, 0::double as born
from background.stock
where year = $year
group by all
