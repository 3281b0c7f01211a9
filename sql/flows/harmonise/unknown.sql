-- The factors to be found, numbered from 0.
-- Grain: geo, direction.
-- Reads: report
select row_number() over (order by geo, direction) - 1 as position, geo, direction
from (select distinct geo, direction from report)
