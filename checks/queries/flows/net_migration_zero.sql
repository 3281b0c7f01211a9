-- Within the system, immigration equals emigration, in the matrix and in its margins (relative difference).
-- Reads: output.flow_total
select
    'year=' || year || ', ' || kind as cell,
    relative_gap(
        sum(total order by total) filter (direction = 'immigration'),
        sum(total order by total) filter (direction = 'emigration')
    ) as residual
from
    (
        select year, direction, unnest(['matrix', 'balanced totals']) as kind, unnest([n, balanced]) as total
        from output.flow_total
        where partner = 'system'
    )
group by year, kind
