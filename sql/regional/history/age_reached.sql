-- Fitted events by age reached in the year (Eurostat 2021, eq. 15). Grain: geo, year, sex, age reached.
-- Half of the events at a completed age come after that year's birthday; at age 0 the share is $infant_share.
-- Reads: regional.age_definition, regional.fit, regional.region
with
    split as (
        select
            geo,
            year,
            sex,
            age,
            n,
            case when is_reached or age = 100 then 1 when age = 0 then $infant_share else 0.5 end as staying
        from regional.fit
        inner join regional.region using (geo)
        inner join regional.age_definition using (country, year)
    )

select geo, year, sex, age, exact_sum(n) as n
from
    (
        select geo, year, sex, age, n * staying as n
        from split
        union all
        select geo, year, sex, age + 1, n * (1 - staying)
        from split
        where staying < 1
    )
group by all
