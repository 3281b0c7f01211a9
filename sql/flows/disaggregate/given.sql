-- The rows of $listed for the areas of the matrix, by calendar year and with one spelling of each age group.
-- Grain: direction, geo, year, sex, age, citizenship.
-- Reads: place
select
    * exclude (last_year) replace (unnest(years_of(year, last_year)) as year, plain_age(age) as age),
    concat(if(age is null, '', 'A'), if(sex is null, '', 'S'), if(citizenship is null, '', 'C')) as letters
from (select direction, geo, year, last_year, sex, age, citizenship, $value as value from $listed)
where geo is null or geo in (from place)
