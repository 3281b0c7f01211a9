-- Those exposed in a year's first round. Grain: geo, kind, age reached, with rows that may repeat it.
select geo, kind, age + 1 as age, n as present, 0::double as arrived, 0::double as moved_in, 0::double as born
from cohort.state
union all
select geo, kind, age, 0, n, 0, 0
from cohort.arrival
where year = $year
union all
select geo, kind, age, 0, n, 0, 0
from cohort.net_flow
where n > 0
