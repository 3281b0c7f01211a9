-- The covariates that a regression needs and lacks, or cannot name.
-- Reads: design, given
select distinct
    if(destination = '', 'geo=' || origin, flow_name(origin, destination, null)) as cell,
    'the covariate ' || term || ' is missing; a row that names no area gives a value for all' as problem
from design
where value is null
union all
select distinct 'covariate=' || covariate, 'the regressions use this name for a term of their own; choose another'
from given
where covariate = 'intercept' or covariate like 'year=%'
union all
select 'covariate=' || covariate, 'give both origin and destination, or neither'
from given
where $pairs and (origin = '') <> (destination = '')
