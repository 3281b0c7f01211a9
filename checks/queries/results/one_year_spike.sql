-- No single year stands far out from both its neighbours in births, deaths, migrants or life expectancy.
-- If one does, look for a slip in that year's rows or changes.
-- Grain: geo and measure, at its worst. The residual is the spike as a multiple of its limit: twice or half the births
-- or deaths, four times the migrants, or five years of life expectancy. A sample's counts are too noisy, and only its
-- life expectancy is judged, which comes from the rates. $is_changed says which of the scenario's changes hold in a
-- year,
-- and a year next to the beginning or the end of one is meant to stand out. Migrants count from a thousandth of the
-- population, since the smaller side of a net flow is erratic.
-- Reads: output.balance, output.component, output.indicator
with
    series as (
        select geo, year, component as measure, sum(n) as value
        from output.component
        where not $is_sample
        group by all
        union all
        select geo, year, indicator, value
        from output.indicator
        where indicator in ('e0_f', 'e0_m')
    ),

    beside as (
        select
            *,
            lag(value) over years as before,
            lead(value) over years as after,
            lag(is_changed) over years = is_changed and lead(is_changed) over years = is_changed as is_steady
        from (select *, $is_changed as is_changed from series)
        window years as (partition by geo, measure order by year)
    )

select
    printf('%s: %s %.6g, between %.6g and %.6g', cell_name(geo, year, null), measure, value, before, after) as cell,
    case
        when measure in ('e0_f', 'e0_m')
        then greatest(least(before, after) - value, value - greatest(before, after)) / 5
        when measure in ('births', 'deaths')
        then greatest(value / greatest(before, after), least(before, after) / value) / 2
        else value / greatest(before, after) / 4
    end as residual
from beside
left join (select geo, year, sum(population_start) as people from output.balance group by all) using (geo, year)
where
    is_steady
    and before > 0
    and after > 0
    and value > 0
    and (
        measure in ('e0_f', 'e0_m')
        or ($is_exact and measure in ('births', 'deaths'))
        or greatest(value, before, after) >= greatest(100, if(measure in ('births', 'deaths'), 0, people / 1000))
    )
qualify row_number() over (partition by geo, measure order by residual desc, year) = 1
