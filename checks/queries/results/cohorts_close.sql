-- Each cohort ends each year with those it began with, plus births and immigrants, less deaths and emigrants.
-- Grain: geo, year, sex, with the largest residual over ages reached.
-- Reads: output.component, output.population
with
    entry as (
        select geo, year, sex, least(age + 1, 100) as age, n
        from output.population
        union all
        select geo, year - 1, sex, age, - n
        from output.population
        union all
        select geo, year, sex, if(component = 'births', 0, age), if(component in ('births', 'immigrants'), n, - n)
        from output.component
    ),

    cohort as (
        select geo, year, sex, age, abs(sum(n)) as gap
        from entry
        where year between $first_year and $last_year - 1
        group by all
    )

select cell_name(geo, year, sex) || ', age=' || arg_max(age, gap) as cell, max(gap) as residual
from cohort
group by geo, year, sex
