-- Ages that end in 0 or 5 are not preferred. The residual is Whipple's index of the ages 23 to 62, less 100.
-- Grain: geo, year, for areas that give all 40 single ages, with at least $least_persons in them.
-- Reads: input.population
with
    by_label as (select geo, year, age, sum(n) as n from input.population group by all),
    by_age as (select geo, year, first_age(age) as single_age, n from by_label where first_age(age) = last_age(age))

select cell_name(geo, year, null) as cell, 500 * sum(n) filter(single_age % 5 = 0) / sum(n) - 100 as residual
from by_age
where
    single_age between 23 and 62
    and coalesce(year >= $since, true)
    and (len($areas::varchar[]) = 0 or list_contains($areas::varchar[], geo))
group by geo, year
having count(distinct single_age) = 40 and sum(n) >= $least_persons
