-- Each group's cohorts end the year with those they began with, plus births and immigrants, less deaths and emigrants.
-- Grain: geo, year, sex, background, with the largest residual over ages reached.
-- Reads: output.background, output.background_component
with
    entry as (
        select geo, year, sex, background, least(age + 1, 100) as age, n
        from output.background
        union all
        select geo, year - 1, sex, background, age, - n
        from output.background
        union all
        select
            geo,
            year,
            sex,
            background,
            if(component = 'births', 0, age),
            if(component in ('births', 'immigrants'), n, - n)
        from output.background_component
    ),

    cohort as (
        select geo, year, sex, background, age, abs(sum(n)) as gap
        from entry
        where year between $first_year and $last_year - 1
        group by all
    )

select
    cell_name(geo, year, sex) || ', background=' || background || ', age=' || arg_max(age, gap) as cell,
    max(gap) as residual
from cohort
group by geo, year, sex, background
