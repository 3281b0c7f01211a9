-- The pooled factors applied to each year and to every partner (section 3.2). The areas in $average keep each year's
-- total, but share it among that year's partners as they do on average.
-- Grain: reported_by, origin, destination, year. Persons per year.
-- Reads: output.flow_factor, output.flow_special_case, report
with
    averaged as (
        select *, sum(n * years order by year) over flow / sum(years) over flow as mean
        from report
        window flow as (partition by reported_by, origin, destination)
    ),
    totals as (
        select
            geo,
            direction,
            year,
            sum(n order by origin, destination) / nullif(sum(mean order by origin, destination), 0) as level
        from averaged
        where list_contains($average::varchar[], geo)
        group by all
    )
select
    reported_by,
    origin,
    destination,
    year,
    last_year,
    n as reported,
    coalesce(mean * level, n) * factor * coalesce(coefficient, 1) as n
from averaged
inner join output.flow_factor using (geo, direction)
left join totals using (geo, direction, year)
left join output.flow_special_case using (reported_by, origin, destination)
