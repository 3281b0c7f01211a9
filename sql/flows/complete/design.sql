-- The terms of each case of the regressions that have something to predict: an intercept, the covariates, and with
-- $year_dummies a dummy for each year after the first. A zero has no logarithm, so it is no observation
-- but in the Poisson model.
-- Grain: model, origin, destination, year, term. `value` is NULL where a covariate is missing.
-- Reads: calendar, covariate, regression_case
with
    used as (
        select *, ln(if(observed > 0, observed, null)) as response
        from regression_case
        where
            (observed > 0 or wanted or model = 'poisson') and model in (select model from regression_case where wanted)
    ),
    dummies as (
        select distinct year as dummy_year, 'year=' || period_name(year, last_year) as term
        from calendar
        where $year_dummies and year > (select min(year) from calendar)
    )
select *, 'intercept' as term, 1.0::double as value
from used
union all
select used.*, term, (year = dummy_year)::double
from used
cross join dummies
union all
select used.*, covariate, coalesce(own.value, general.value)
from used
cross join (select distinct covariate from covariate)
left join covariate as own using (origin, destination, year, covariate)
left join (select year, covariate, value from covariate where origin = '') as general using (year, covariate)
