-- Each area's departures, and its arrivals from the world, in the years for which it has a population.
-- Grain: direction, geo, year, sex, age (a label). Sex or age is NULL if the matrix is not split by it. Persons.
-- Reads: calendar, exposure, matrix
with
    sides as (
        select 'emigration' as direction, origin as geo, year, sex, age, n
        from matrix
        union all
        select 'immigration', destination, year, sex, age, n
        from matrix
        where origin = 'world'
    )
select direction, geo, calendar_year as year, sex, age, sum(n order by n) as n
from sides
inner join calendar using (year)
semi join exposure on exposure.geo = sides.geo and exposure.year = calendar_year
group by all
