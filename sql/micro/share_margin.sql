-- The arrivals that each category of a trait is to have. Grain: year, category. One without a share gets nobody.
-- Reads: prepared.immigrant_share, trait
with total as (select year, exact_sum(n) as n from trait group by year)

select year, category, total.n * coalesce(share, 0) as n
from (select distinct year, category from trait)
full join (select * from prepared.immigrant_share where dimension = $dimension) using (year, category)
inner join total using (year)
