-- The rows of `listed` for the areas of the matrix, by calendar year and with one spelling of each age group.
-- Grain: direction, geo, year, sex, age, citizenship.
-- Reads: listed, place
select
    direction,
    geo,
    unnest(years_of(year, last_year)) as year,
    sex,
    plain_age(age) as age,
    citizenship,
    value,
    concat(if(age is null, '', 'A'), if(sex is null, '', 'S'), if(citizenship is null, '', 'C')) as letters
from listed
where geo is null or geo in (from place)
