-- The figures with which a run ends. Grain: measure, with its first and its last year.
-- A nation that is listed beside its regions stands for them. Rates of several areas are weighted by their population.
-- Reads: output.balance, output.component, output.indicator, output.population, output.region
with
    area as (
        select distinct geo
        from output.balance
        where run = $run and geo not in (select geo from output.region where run = $run)
    ),

    size as (
        select geo, year, sum(n) as n from output.population semi join area using (geo) where run = $run group by all
    ),

    yearly as (
        select 'population' as measure, year, sum(n) as value
        from size
        group by all
        union all
        select indicator, year, sum(value * n) / nullif(sum(n), 0)
        from output.indicator
        inner join size using (geo, year)
        where run = $run and indicator in ('tfr', 'e0_f', 'e0_m') and isfinite(value)
        group by all
        union all
        select 'net_migration', year, sum(case component when 'immigrants' then n when 'emigrants' then - n else 0 end)
        from output.component
        semi join area using (geo)
        where run = $run
        group by all
    )

select measure, min(year), arg_min(value, year), max(year), arg_max(value, year), (select count(*) from area)
from yearly
where value is not null
group by measure
