-- Fitted events by age reached in the year (Eurostat 2021, eq. 15). Grain: geo, year, sex, age reached.
-- Half of the events at a completed age come after that year's birthday. Assumed: 85% of deaths under age 1 fall in the
-- year of birth, which all but cancels in a ratio. `flow` and `age_definition` are for a scenario's conditions.
-- Reads: regional.age_definition, regional.fit, regional.region
with
    split as (
        select *, if(is_reached or age = 100, 1, if(age = 0 and $measure = 'deaths', 0.85::double, 0.5)) as same_age
        from regional.fit
        inner join regional.region using (geo)
        inner join regional.age_definition using (country, year)
    ),

    reached as (
        select geo, year, sex, age, n * same_age as n
        from split
        union all
        select geo, year, sex, age + 1, n * (1 - same_age)
        from split
        where same_age < 1
    )

select geo, year, sex, age, exact_sum(n) as n, $measure::varchar as flow, 'reached' as age_definition
from reached
group by geo, year, sex, age
