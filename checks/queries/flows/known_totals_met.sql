-- The matrix meets each total within the system that is harmonised or known (relative difference).
-- Reads: output.flow_total
select
    concat_ws(', ', 'geo=' || geo, 'year=' || year, 'direction=' || direction) as cell,
    relative_gap(n, balanced) as residual
from output.flow_total
where partner = 'system' and basis in ('harmonised', 'flow_total')
