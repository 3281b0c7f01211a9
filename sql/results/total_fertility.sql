-- The total fertility rate: the sum of the rates at single ages. Grain: replicate, geo, year.
-- Reads: mean_fertility
select replicate, geo, year, 'tfr' as indicator, sum(rate order by age) as value
from mean_fertility
group by all
having count(rate) = count(*)
