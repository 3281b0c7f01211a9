-- The regressions' predictions: the exponential of the fitted logarithm, as in the report.
-- Grain: model, origin, destination, year.
-- Reads: design, output.flow_coefficient
select model, origin, destination, year, exp(sum(value * coefficient order by term)) as predicted
from design
inner join output.flow_coefficient using (model, term)
where wanted
group by all
