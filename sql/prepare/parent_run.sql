-- A run's population and components, as rows of input.national_projection. Grain: geo, year, sex, age, component.
-- An empty list of areas stands for all.
-- Reads: output.component, output.population
with
    figure as (
        select geo, year, sex, age, 'population' as component, n
        from output.population
        where run = $run and year between $first_year and $last_year
        union all
        select geo, year, sex, age, component, n
        from output.component
        where run = $run and year between $first_year and $last_year - 1
    )

select
    geo,
    year,
    sex,
    if(age = 100, '100+', age::varchar) as age,
    component,
    n,
    $source::varchar as source,
    $flag::varchar as flag
from figure
where len($areas::varchar[]) = 0 or geo in (select unnest($areas::varchar[]))
