-- A wave's events, in codes. Grain: kind, year of the run, geo, sex, age reached (100 and over together).
-- Reads: happened
select
    kind,
    floor(time)::integer as year,
    geo,
    sex,
    least(age, 100) as age,
    sum(weight)::bigint as weight,
    count(*) as events
from happened
group by all
