-- Arrivals from the world. Without ages in the matrix they follow the standard schedule; without sexes, half are women.
-- Grain: geo, year, sex, age (a label). Persons per year.
-- Reads: move, schedule
with
    shares as (
        select matrix_age, label, weight / sum(weight order by label) over (partition by matrix_age) as share
        from (select distinct matrix_age, label, weight from schedule)
    )
select
    geo,
    year,
    unnest(if(move.sex is null, ['F', 'M'], [move.sex])) as sex,
    label as age,
    n * share / if(move.sex is null, 2, 1) as n
from move
inner join shares on matrix_age is not distinct from move.age
where direction = 'immigration'
