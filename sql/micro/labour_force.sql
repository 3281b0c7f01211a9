-- The active and the inactive. Grain: rows of output.detail.
-- Reads: output.detail
select
    1 as replicate,
    geo,
    year,
    education,
    if(labour_status = 'inactive', 0, n) as active,
    if(labour_status = 'inactive', n, 0) as inactive
from output.detail
