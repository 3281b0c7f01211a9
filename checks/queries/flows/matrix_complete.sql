-- Every cell off the diagonal has one finite flow of at least zero, and a harmonised flow is unchanged.
-- Reads: cell, output.flow
select
    flow_name(origin, destination, year) as cell,
    if(
        count(flow.n) = 1 and bool_and(isfinite(flow.n) and flow.n >= 0 and flow.n = coalesce(cell.n, flow.n)), 0, 1
    ) as residual
from cell
left join output.flow as flow using (origin, destination, year)
group by origin, destination, year
