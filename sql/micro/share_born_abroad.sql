-- The share of residents who were born outside their area. Grain: geo, year.
-- Reads: output.detail
select geo, year, 'share_born_abroad' as indicator, exact_sum(if(birth_group = 'native', 0, n)) / exact_sum(n) as value
from output.detail
group by all
having exact_sum(n) > 0
