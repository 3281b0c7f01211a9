-- The base population, and each year's arrivals from outside, equal what the prepared inputs asked for.
-- Reads: output.component, output.control_total, output.event, output.move, output.population
with
    achieved as (
        select geo, year, sex, 'population' as total, n
        from output.population
        union all
        select geo, year, sex, 'arrivals', n
        from output.component
        where component = 'immigrants'
        union all
        select geo, year, sex, 'arrivals', - moves_in
        from output.move
        union all
        select geo, year, sex, 'arrivals', - n
        from output.event
        where kind = 'reweighted_up'
    ),

    summed as (select geo, year, sex, total, sum(n) as n from achieved group by all)

select cell_name(geo, year, sex) || ', ' || total as cell, summed.n - wanted.n as residual
from output.control_total as wanted
left join summed using (geo, year, sex, total)
