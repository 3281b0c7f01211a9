-- The state on 1 January, kept for the results. Grain: year, geo, replicate, sex, education, completed age.
-- Reads: cohort.kind, cohort.state
select $year::integer as year, geo, replicate, sex, education, age, exact_sum(n) as n
from cohort.state
inner join cohort.kind using (kind)
group by all
