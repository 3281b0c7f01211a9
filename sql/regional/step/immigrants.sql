-- Steps 4 and 10: immigrants from abroad. Grain: region, sex, age reached; parts of the nation's.
-- Reads: regional.rate, regional.this_year
select
    id,
    cell,
    region as part,
    immigrants as total,
    rate.immigration * rate.entering as weight,
    size_share as fallback,
    null::double as cap
from regional.rate as rate
inner join regional.this_year using (cell)
where immigrants > 0
