-- Each area's departures, and its arrivals from the world, in the years for which it has a population.
-- Grain: direction, geo, year, sex, age (a label). Sex or age is NULL if the matrix is not split by it. Persons.
-- Reads: calendar, exposure, side
select direction, geo, calendar_year as year, sex, age, sum(n order by n) as n
from side
inner join calendar using (year)
semi join exposure on exposure.geo = side.geo and exposure.year = calendar_year
where direction = 'emigration' or partner = 'world'
group by all
