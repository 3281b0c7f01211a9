-- In every year, sex, age and component, a country's regions add up to it, apart from the moves between them.
-- Grain: country, year, sex, component, with the largest residual over ages.
-- Reads: output.component, output.internal_pool, output.population, output.region
with
    side as (
        select geo, country, 1 as sign
        from output.region
        union
        select country, country, -1
        from output.region
    ),

    figure as (
        select geo, year, sex, age, 'population' as component, n
        from output.population
        union all
        select geo, year, sex, age, component, n
        from output.component
        union all
        select geo, year, sex, age, unnest(['immigrants', 'emigrants']), n
        from output.internal_pool
    ),

    cell as (
        select coalesce(country, geo) as country, year, sex, age, component, abs(sum(coalesce(sign * n, 'nan'))) as gap
        from figure
        left join side using (geo)
        group by all
    )

select cell_name(country, year, sex) || ', ' || component || ', age=' || arg_max(age, gap) as cell, max(gap) as residual
from cell
group by country, year, sex, component
