-- Step 13: internal migrants, not yet rounded. Grain: region, sex, age reached. Only those who remain can move.
-- Reads: regional.stayer
select id, cell, region as part, least(out_probability * entering, remaining) as n
from regional.stayer
where out_probability > 0
