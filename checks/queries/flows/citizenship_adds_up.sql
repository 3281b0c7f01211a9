-- Each area's migrants by age, sex and citizenship add up to its total in the matrix (relative difference).
-- Reads: output.flow_by_citizenship, output.flow_component, output.flow_total
with
    found as (select direction, geo, year, sum(n order by n) as found from output.flow_by_citizenship group by all),
    wanted as (
        select direction, geo, year, sum(n order by n) as wanted
        from output.flow_total
        where direction in (select direction from output.flow_component where component = 'C')
        group by all
    )
select
    concat_ws(', ', 'geo=' || geo, 'year=' || year, 'direction=' || direction) as cell,
    relative_gap(found, wanted) as residual
from found
full join wanted using (direction, geo, year)
