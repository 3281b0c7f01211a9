-- What goes into the regressions, and what is made of their coefficients.
-- Reads: design, estimate, expected, output.flow_coefficient, pair, predicted, total
-- name: totals
-- The observations of the four regressions for totals, and the totals that they are to predict (section 4.1).
-- Grain: model, origin (the area), year. `observed` is in persons per year.
select
    direction || unnest(['_system', '_world']) as model,
    geo as origin,
    '' as destination,
    year,
    unnest([harmonised_system, if(own_world_basis = 'named_partners', own_world, harmonised_world)]) as observed,
    unnest([wants_system and not $poisson, wants_world]) as wanted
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
    pair.n / nullif(expected.n, 0) as observed,
    coalesce(pair.n, carried, association) is null as wanted
from pair
inner join expected using (origin, destination, year)
;

-- name: observations
select origin, response, value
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
-- Each missing flow within the system: its figure from other years, else its expected flow times the association that
-- is given, else the Poisson model's, else its expected flow times the predicted association or 1.
-- Grain: origin, destination, year. Persons per year.
select
    origin,
    destination,
    year,
    coalesce(
        if(carried is null, expected.n * association, null), estimate.n, carried, expected.n * coalesce(predicted, 1)
    ) as n
from pair
inner join expected using (origin, destination, year)
left join estimate using (origin, destination, year)
left join (from predicted where model = 'association') using (origin, destination, year)
where pair.n is null
