-- Rates are per person, and not per 100 or per 1,000. The residual is their level as a multiple of a generous ceiling.
-- Grain: table, geo, year. The ceilings are assumed: several times the highest levels of any large population.
-- Reads: input.emigration, input.fertility, input.mortality
with
    level as (
        select 'mortality' as table_name, geo, year, 'mean rate at 5 to 49' as measure, avg(rate) as value, 0.2 as most
        from input.mortality
        where age in (select age from (select distinct age from input.mortality) where first_age(age) between 5 and 49)
        group by all
        union all
        select 'emigration', geo, year, 'mean rate', avg(rate), 0.5
        from input.emigration
        group by all
        union all
        select 'fertility', geo, year, 'children per woman', max(total), 12
        from
            (
                select geo, year, sum(rate * (coalesce(last_age(age), 49) - first_age(age) + 1)) as total
                from input.fertility
                where age is not null
                group by geo, year, education, trajectory, scenario
            )
        group by all
    )

select
    concat_ws(', ', table_name, nullif(cell_name(geo, year, null), ''))
    || printf(': %s is %.3g', measure, value) as cell,
    value / most as residual
from level
