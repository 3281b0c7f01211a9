-- Each area's departures, and its arrivals from the world, in the years for which it has a population.
-- Grain: direction, geo, year, sex, age (a label). Sex or age is NULL if the matrix is not split by it. Persons.
-- Reads: calendar, exposure, matrix, side
create or replace table move as
select direction, geo, calendar_year as year, sex, age, sum(n order by n) as n
from side
inner join calendar using (year)
semi join exposure on exposure.geo = side.geo and exposure.year = calendar_year
where direction = 'emigration' or partner = 'world'
group by all;

-- The age groups of the rates: the matrix's own, or else single ages weighted by the standard migration schedule.
-- Grain: age (a single one).
create or replace table schedule as
with
    groups as (
        select distinct age as matrix_age, first_age(age) as youngest, last_age(age) as oldest
        from (select distinct age from matrix)
    )
select
    age,
    matrix_age,
    coalesce(matrix_age, if(age = 100, '100+', age::varchar)) as label,
    if(matrix_age is null, rogers_castro_standard(age), 1) as weight
from range(101) as ages(age)
inner join groups on age between coalesce(youngest, 0) and coalesce(oldest, 100)
