-- Each cohort takes its whole number of the column $events. Grain: region, sex, age reached.
-- Reads: regional.rate, regional.rounded
update regional.rate as rate
set $events = rounded.n
from regional.rounded as rounded
where rate.id = rounded.id and rounded.n != 0;

-- Step 7: the year's children become the cohort that reaches age 0.
update regional.rate as rate
set entering = born.n
from (select id - id % 101 as id, sum(births) as n from regional.rate where $are_births group by 1) as born
where rate.id = born.id;
