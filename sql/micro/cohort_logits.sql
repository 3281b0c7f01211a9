-- Log odds for each five-year birth cohort: the plain terms, plus the trend times the cohort's index (QuantMig 2023,
-- equations 1 and 3).
-- Grain: outcome, cohort and the axes of the terms.
-- $outcome is the column of the terms that names a level of education.
-- Reads: prepared.level, summed
with trend as (select * rename($outcome as outcome) from summed)

select * exclude (term, total), sum(total * if(term = 'cohort', cohort, 1)) as logit
from trend
cross join (select label::integer as cohort from prepared.level where axis = 'cohort')
group by all
