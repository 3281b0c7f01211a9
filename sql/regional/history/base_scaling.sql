-- The countries whose regions do not add up to the parent's population at the start. Grain: country.
-- Reads: regional.target
select country, exact_sum(if(level = 99, n, 0)) as own, exact_sum(if(level = 0, n, 0)) as national
from regional.target
where year = $start
group by country
having abs(own - national) > 2
order by country
