-- What reweighting at the jump-off added to each cohort, booked on the year before. Grain: geo, sex, age reached.
-- The count before it is dropped.
-- Reads: counted, micro.adjustment, micro.stock
insert into micro.adjustment by name
select geo, $year - 1 as year, sex, age, exact_sum(n) as n
from (from counted union all by name select * replace (- n as n) from micro.stock where year = $year)
group by all;

delete from micro.stock
where year = $year
;
