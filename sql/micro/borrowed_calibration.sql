-- A run's calibration factors, shaped like input.calibration.
-- Reads: output.calibration
select
    geo,
    year,
    component,
    factor,
    null::integer as last_year,
    null::varchar as scenario,
    'calibrated in run ' || run as source,
    null::varchar as flag
from output.calibration
where run = $1
