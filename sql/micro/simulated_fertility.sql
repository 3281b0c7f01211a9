-- Fertility as simulated: births over the mean number of women. Grain: geo, year, age reached.
-- Where there are no women, the input's rates at the cohort's two ages stand in.
-- Reads: mean_fertility, output.component, output.population
with
    born as (select geo, year, age, exact_sum(n) as n from output.component where component = 'births' group by all),

    female as (select * from output.population where sex = 'F'),

    women as (
        select geo, year, age, exact_sum(n) / 2 as n
        from (select geo, unnest([year, year - 1]) as year, unnest([least(age + 1, 100), age]) as age, n from female)
        group by all
    ),

    given as (
        select geo, year, age, (rate + lag(rate, 1, 0) over (partition by geo, year order by age)) / 2 as rate
        from mean_fertility
    )

select 1 as replicate, geo, year, age, coalesce(coalesce(born.n, 0) / nullif(women.n, 0), given.rate) as rate
from given
left join women using (geo, year, age)
left join born using (geo, year, age)
where year < $last_year
