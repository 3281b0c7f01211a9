-- Deaths by age group. The first group's rate is a mean of those at age 0 and at 1-4.
with
    grouped as (
        select
            sex,
            if(first_age(age) < 5, '0-4', age) as age,
            exact_sum(rate * case age when '0' then 0.2 when '1-4' then 0.8 else 1 end) as rate
        from example.un_mortality
        where geo = 'AT' and year = 2010
        group by all
    )

select geo, year, sex, age, round(n * rate * mortality) as n, source
from example.resident
inner join grouped using (sex, age)
where year < 2020
