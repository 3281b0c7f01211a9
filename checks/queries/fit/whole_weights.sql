-- Each rounded weight is the whole number above or below the calibrated one.
-- Reads: unrounded, weighted
with before as (select distinct ipf_unit, n as calibrated from unrounded)
select 'row ' || (ipf_record + 1) as cell, abs(n - round(n)) + floor(abs(n - calibrated)) as residual
from weighted
left join before using (ipf_unit)
