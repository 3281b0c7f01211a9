-- What goes into the regressions, and what is made of their coefficients.
-- Reads: cell, design, expected, output.flow_coefficient, predicted, total
-- name: totals
-- The observations of the four regressions for totals, and the totals that they are to predict (section 4.1).
-- Grain: model, origin (the area), year. `observed` is in persons per year.
select
    direction || unnest(['_system', '_world']) as model,
    geo as origin,
    '' as destination,
    year,
    unnest([harmonised_system, harmonised_world]) as observed,
    unnest([wants_system, wants_world]) as wanted
from total
;

-- name: associations
-- The observations of the regression for associations, and the pairs that it is to predict (section 4.2).
-- Grain: origin, destination, year. `observed` is the harmonised flow over the expected one.
select
    'association' as model,
    origin,
    destination,
    year,
    cell.n / nullif(expected.n, 0) as observed,
    cell.n is null as wanted
from cell
inner join expected using (origin, destination, year)
;

-- name: observations
select response, value
from design
where model = $model and response is not null
order by origin, destination, year, term <> 'intercept', term
;

-- name: predicted
-- The regressions' predictions: the exponential of the fitted logarithm, as in the report.
-- Grain: model, origin, destination, year.
select model, origin, destination, year, exp(sum(value * coefficient order by term)) as predicted
from design
inner join output.flow_coefficient using (model, term)
where wanted
group by all
;

-- name: estimate
-- Each missing flow within the system: its expected flow times its association, or times 1 if there is no regression.
-- Grain: origin, destination, year. Persons per year.
select origin, destination, year, expected.n * coalesce(predicted, 1) as n
from expected
semi join (from cell where n is null) using (origin, destination, year)
left join (from predicted where model = 'association') using (origin, destination, year)
