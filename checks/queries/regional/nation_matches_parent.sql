-- Each country's population, births and deaths are those of the national projection, but for rounding to whole persons.
-- Grain: country, year, sex, component, with the largest residual over ages. Net migration follows, as cohorts close.
-- Reads: input.national_projection, output.component, output.population, output.region
with
    age_of as (
        select age as label, least(first_age(age), 100) as age from (select distinct age from input.national_projection)
    ),

    figure as (
        select geo, year, sex, age, 'population' as component, n
        from output.population
        union all
        select geo, year, sex, age, component, n
        from output.component
        union all
        select geo, year, sex, age_of.age, component, - n
        from input.national_projection as parent
        inner join age_of on parent.age = age_of.label
        where year between $first_year and $last_year - (component != 'population')::integer
    ),

    cell as (
        select geo, year, sex, age, component, abs(sum(n)) as gap
        from figure
        where component in ('population', 'births', 'deaths') and geo in (select country from output.region)
        group by all
    )

select cell_name(geo, year, sex) || ', ' || component || ', age=' || arg_max(age, gap) as cell, max(gap) as residual
from cell
group by geo, year, sex, component
