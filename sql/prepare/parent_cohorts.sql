-- Each cohort's year in the parent. Grain: geo, year, sex, age reached. Units: persons.
-- `gap` is what the given events leave unexplained. It is added to net migration, so that every cohort closes.
-- Reads: prepared.national_projection
with
    entry as (
        select geo, year, sex, least(age + 1, 100) as age, 'entering' as figure, n
        from prepared.national_projection
        where component = 'population' and year < $last_year
        union all
        select geo, year - 1, sex, age, 'population_end', n
        from prepared.national_projection
        where component = 'population' and year > $first_year
        union all
        select geo, year, sex, if(component = 'births', 0, age), if(component = 'births', 'entering', component), n
        from prepared.national_projection
        where component != 'population'
    ),

    cohort as (
        select
            geo,
            year,
            sex,
            age,
            exact_sum(if(figure = 'entering', n, 0)) as entering,
            exact_sum(if(figure = 'deaths', n, 0)) as deaths,
            exact_sum(if(figure = 'immigrants', n, 0)) as arriving,
            exact_sum(if(figure = 'emigrants', n, 0)) as leaving,
            exact_sum(if(figure = 'population_end', n, 0)) as population_end,
            population_end - entering + deaths as net
        from entry
        group by geo, year, sex, age
    )

select
    * exclude (arriving, leaving, net),
    least(arriving, leaving) + greatest(net, 0) as immigrants,
    least(arriving, leaving) + greatest(- net, 0) as emigrants,
    net - arriving + leaving as gap,
    geo in (select geo from entry where figure in ('immigrants', 'emigrants')) as has_migration
from cohort
