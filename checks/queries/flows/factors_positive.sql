-- Every adjustment factor is a finite number above zero.
-- Reads: output.flow_factor
select 'geo=' || geo || ', direction=' || direction as cell, if(isfinite(factor) and factor > 0, 0, 1) as residual
from output.flow_factor
