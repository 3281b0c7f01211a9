-- Where each area's emigrants go, pooled over the years that have rates. The share of `world` is the leaving share.
-- Grain: geo, destination. An area that nobody leaves gets `world`, which then receives nobody.
-- Reads: calendar, exposure, output.flow
with
    pooled as (
        select origin as geo, destination, sum(n order by calendar_year) as n
        from output.flow
        inner join calendar using (year)
        semi join exposure on exposure.geo = origin and exposure.year = calendar_year
        group by all
    )
select geo, destination, n / sum(n order by n) over (partition by geo) as share
from pooled
where n > 0
union all
select geo, 'world', 1
from pooled
group by geo
having max(n) = 0
