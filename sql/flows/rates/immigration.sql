-- Arrivals from the world. Without ages in the matrix they follow the standard schedule; without sexes, half are women.
-- Those of the citizenship $nationals, if it is given, have their share of all immigrants and were born in the area.
-- With $by_code, that citizenship is the code of the area that they enter.
-- Grain: geo, year, sex, age (a label), birthplace. Persons per year.
-- Reads: calendar, move, output.flow_by_citizenship, schedule
with
    shares as (
        select matrix_age, label, weight / sum(weight order by label) over (partition by matrix_age) as share
        from (select distinct matrix_age, label, weight from schedule)
    ),
    nationals as (
        select
            geo,
            calendar_year as year,
            sex,
            age,
            sum(n) filter (citizenship = if($by_code, geo, $nationals::text)) / nullif(sum(n order by n), 0) as national
        from output.flow_by_citizenship
        inner join calendar using (year)
        where direction = 'immigration'
        group by all
    ),
    arrivals as (
        select
            move.* exclude (n),
            unnest(if($nationals::text is null, [null], [move.geo, 'world'])) as birthplace,
            n * unnest(if($nationals::text is null, [1], [coalesce(national, 0), 1 - coalesce(national, 0)])) as n
        from move
        left join
            nationals
            on (nationals.geo, nationals.year, nationals.sex, nationals.age)
            is not distinct from (move.geo, move.year, move.sex, move.age)
        where direction = 'immigration'
    )
select
    geo,
    year,
    unnest(if(arrivals.sex is null, ['F', 'M'], [arrivals.sex])) as sex,
    label as age,
    birthplace,
    n * share / if(arrivals.sex is null, 2, 1) as n
from arrivals
inner join shares on matrix_age is not distinct from arrivals.age
