-- In every cell, the groups add up to the parent projection's population, and so does output.population.
-- Grain: geo, year, sex, with the largest residual over ages.
-- Reads: output.background, output.population
with
    grouped as (select geo, year, sex, age, sum(coalesce(n, 'nan')) as n from output.background group by all),

    compared as (
        select
            geo,
            year,
            sex,
            age,
            greatest(abs(coalesce(grouped.n - wanted.n, 'nan')), abs(coalesce(whole.n - wanted.n, 'nan'))) as gap
        from (from $parent where component = 'population') as wanted
        full join grouped using (geo, year, sex, age)
        left join output.population as whole using (geo, year, sex, age)
    )

select cell_name(geo, year, sex) || ', age=' || arg_max(age, gap) as cell, max(gap) as residual
from compared
group by geo, year, sex
