-- Each step's births, deaths and migrants lead from the population at its start to that at its end.
-- The populations are those of output.population, and the steps cover the run.
-- Reads: output.balance, output.population
with
    stock as (select geo, year, sex, sum(n) as n from output.population group by all),

    covered as (select geo, sex, sum(year_end - year) as years from output.balance group by all)

select
    cell_name(step.geo, step.year, step.sex) as cell,
    abs(opening.n + births - deaths + immigrants - emigrants - closing.n)
    + abs(population_start - opening.n)
    + abs(population_end - closing.n) as residual
from output.balance as step
left join stock as opening on step.geo = opening.geo and step.sex = opening.sex and step.year = opening.year
left join stock as closing on step.geo = closing.geo and step.sex = closing.sex and step.year_end = closing.year
union all
select cell_name(geo, null, sex) || ', years covered', coalesce(covered.years, 0) - ($last_year - $first_year)
from (select distinct geo, sex from stock)
left join covered using (geo, sex)
