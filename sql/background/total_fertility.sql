-- The total fertility that each group's births imply. Grain: geo, year, background.
-- There is none for a group that has no women at some age at which children are born.
-- Reads: background.birth
with
    rate as (
        select geo, year, background, age, exact_sum(n) / nullif(any_value(person_years), 0) as rate
        from background.birth
        group by geo, year, background, age
    )

select geo, year, 'tfr_' || background as indicator, sum(rate order by age) as value
from rate
group by all
having count(rate) = count(*)
