-- Rates, destination shares and arrivals give back each flow, summed over the years with rates (relative difference).
-- Reads: calendar, exposure, input.destination, input.emigration, input.immigration, output.flow, schedule
with
    leaving as (
        select exposure.geo, sum(rate * exposure order by rate, exposure) as n
        from exposure
        inner join schedule using (age)
        inner join
            input.emigration as rates on (rates.geo, rates.year, rates.age) = (exposure.geo, exposure.year, label)
        where coalesce(rates.sex = exposure.sex, true)
        group by all
    ),
    found as (
        select geo as origin, destination, n * share as found
        from leaving
        inner join input.destination using (geo)
        union all
        select 'world', geo, sum(n order by n)
        from input.immigration
        group by geo
    ),
    wanted as (
        select origin, destination, sum(n order by n) as wanted
        from output.flow
        inner join calendar using (year)
        semi join exposure on exposure.geo = if(origin = 'world', destination, origin) and exposure.year = calendar_year
        group by all
    )
select
    flow_name(origin, destination, null) as cell,
    relative_gap(if(wanted = 0, coalesce(found, 0), found), coalesce(wanted, 0)) as residual
from wanted
full join found using (origin, destination)
