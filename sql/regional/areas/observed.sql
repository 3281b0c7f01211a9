-- All counts up to the start, with the bounds of their ages. Grain: measure, geo, year, sex, age group.
-- A NULL sex or age is a total over it. Ages end at 100, and an open group's oldest age is 100.
-- Reads: input.population, input.regional_births, input.regional_deaths, input.regional_migration
with
    listed as (
        select 'population' as measure, geo, year, sex, age, null as age_definition, n
        from input.population
        where year <= $start
        union all
        select 'births', geo, year, sex, age, age_definition, n
        from input.regional_births
        where year < $start
        union all
        select 'deaths', geo, year, sex, age, age_definition, n
        from input.regional_deaths
        where year < $start
        union all
        select flow, geo, year, sex, age, age_definition, n
        from input.regional_migration
        where year < $start
    ),

    bound as (
        select age, least(first_age(age), 100) as youngest, least(last_age(age), 100) as oldest
        from (select distinct age from listed where age is not null)
    )

select
    measure,
    geo,
    year,
    sex,
    youngest,
    oldest,
    age is null or age_definition is not distinct from 'reached' as is_reached,
    exact_sum(n) as n
from listed
left join bound using (age)
group by all
