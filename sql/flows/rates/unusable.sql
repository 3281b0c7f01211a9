-- What keeps the matrix from becoming rates.
-- Reads: exposure, input.population, matrix, output.flow_total, schedule
select
    'geo=' || geo as cell,
    'there is no population on 1 January of a year of the matrix, or of the year after; load it into input.population'
    as problem
from (select distinct geo from output.flow_total)
anti join exposure using (geo)
union all
select 'age=' || min(age), 'the matrix has no age group here, but a projection needs a rate at every age'
from range(101) as ages(age)
anti join schedule using (age)
having count(*) > 0
union all
select distinct 'age=' || age, 'projections end at 100+; join the age groups above'
from (select distinct age from matrix)
where first_age(age) > 100
union all
select distinct
    'geo=' || geo || ', age=' || age,
    'this open group of input.population hides the matrix''s older age groups; end both at the same age'
from (select distinct geo, year, age from input.population) as population
semi join exposure on exposure.geo = population.geo and population.year in (exposure.year, exposure.year + 1)
where last_age(age) is null and first_age(age) < (select max(first_age(matrix_age)) from schedule)
