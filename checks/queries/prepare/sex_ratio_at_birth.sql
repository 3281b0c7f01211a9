-- The sex ratio at birth is near 1.05 boys per girl. The residual is the difference.
-- Reads: input.sex_ratio
select concat_ws(', ', nullif(cell_name(geo, year, null), ''), 'ratio=' || ratio) as cell, ratio - 1.05 as residual
from input.sex_ratio
