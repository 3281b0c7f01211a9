-- No flow leads from an area to itself (rows on the diagonal).
select 'origin=' || origin as cell, count(*) filter (origin = destination) + 0 * sum(n) as residual
from $matrix
group by origin
