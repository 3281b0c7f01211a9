-- Births by the mother's age group. In the younger regions, mothers are older.
select
    resident.geo, resident.year, age, round(n * rate * fertility * exp(youth * (first_age(age) - 28) / 12)) as n, source
from example.resident as resident
inner join (select age, rate from example.un_fertility where geo = 'AT' and year = 2015) using (age)
where sex = 'F' and year < 2020
