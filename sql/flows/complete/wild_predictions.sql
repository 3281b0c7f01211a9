-- The predictions that no flow could have.
-- Reads: predicted
select
    concat_ws(', ', origin, nullif(destination, ''), year) as cell,
    format('the regression {} predicts {:g}; look for a covariate in another unit', model, predicted) as problem
from predicted
where not predicted between 1e-12 and 1e10
