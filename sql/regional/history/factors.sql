-- The factor that brings the cells of each target to it. Grain: target.
-- Reads: fit_member, regional.target
select target, found, coalesce(n / nullif(found, 0), 1) as factor
from (select target, exact_sum(n) as found from fit_member group by target)
inner join regional.target using (target)
