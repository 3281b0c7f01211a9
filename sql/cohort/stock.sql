-- The state on 1 January, kept for the results. Grain: year, geo, replicate, sex, education, birth_group, age.
-- Reads: cohort.kind, cohort.member, cohort.state
select $year::integer as year, geo, replicate, sex, education, birth_group, age, exact_sum(n) as n
from cohort.state
inner join cohort.kind using (kind)
inner join cohort.member using (geo, kind)
group by all
