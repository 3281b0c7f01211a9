-- Each group's total fertility, and its share at each age. Grain: year, geo, background, age reached.
-- No share is quite zero, so that births at any age of the parent have mothers.
-- Reads: prepared.background_fertility, schedule
select year, geo, background, tfr, unnest(range(101))::integer as age, unnest(shares) + 1e-9 as share
from prepared.background_fertility
inner join schedule using (mean_age)
order by year
