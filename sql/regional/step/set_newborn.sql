-- Step 7: the year's children become the cohort that reaches age 0.
-- Reads: regional.born, regional.rate
update regional.rate as rate
set entering = coalesce(born.n, 0)
from (select id from regional.rate where id % 101 = 0) as newborn
left join (select id - id % 101 as id, sum(n) as n from regional.born group by 1) as born using (id)
where rate.id = newborn.id
