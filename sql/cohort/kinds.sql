-- What people keep for life in the cohort model. Grain: kind.
-- Reads: cohort.birthplace, prepared.level
select (row_number() over (order by replicate, sex, birthplace, education))::integer as kind, *
from (select label::integer as replicate from prepared.level where axis = 'trajectory')
cross join (values ('F'), ('M')) as sexes(sex)
cross join (select distinct merged as birthplace from cohort.birthplace)
cross join (select unnest($educations::varchar[]) as education)
