-- The two adjusted matrices have the same row and column totals (relative difference).
-- Reads: output.flow_double_entry
select
    concat_ws(', ', 'origin=' || origin, 'destination=' || destination) as cell,
    relative_gap(sum(receiving order by receiving), sum(sending order by sending)) as residual
from output.flow_double_entry
group by grouping sets (origin, destination)
