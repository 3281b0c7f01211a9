-- Within the system, the balanced totals of immigration equal those of emigration (relative difference).
-- Any matrix has this property, so only the totals from which it was estimated can lack it.
-- Reads: output.flow_total
select
    'year=' || year as cell,
    relative_gap(
        sum(balanced order by balanced) filter (direction = 'immigration'),
        sum(balanced order by balanced) filter (direction = 'emigration')
    ) as residual
from output.flow_total
where partner = 'system'
group by year
