-- The population at the end of the year. Grain: geo, kind, completed age.
-- Reads: cohort.exposed
select geo, kind, least(age, $top_age) as age, exact_sum(survivors) as n
from cohort.exposed
group by all
having exact_sum(survivors) > 0
