-- Births by the mother's age group. In the younger regions, mothers are older.
insert into input.regional_births by name
select
    resident.geo, resident.year, age, round(n * rate * fertility * exp(youth * (first_age(age) - 28) / 12)) as n, source
from example.resident as resident
inner join (select age, rate from example.un_fertility where geo = 'AT' and year = 2015) using (age)
where sex = 'F' and year < 2020;

-- Deaths by age group. The first group's rate is a mean of those at age 0 and at 1-4.
insert into input.regional_deaths by name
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
where year < 2020;

-- International migrants, as totals.
insert into input.regional_migration by name
select geo, year, flow, round(sum(n) * rate * any_value(foreign_pull)) as n, source
from example.resident
cross join (values ('immigration', 0.01), ('emigration', 0.007)) as flows(flow, rate)
where year < 2020
group by geo, year, flow, rate, source;

-- Moves by age group: leavers follow the standard schedule, and choose by size and pull.
insert into input.internal_migration by name
with
    choice as (
        select
            sending.geo as origin,
            receiving.geo as destination,
            receiving.size
            * receiving.pull
            / sum(receiving.size * receiving.pull order by receiving.geo) over (partition by sending.geo) as share
        from example.made_up_region as sending
        inner join example.made_up_region as receiving on sending.geo != receiving.geo
    )

select
    origin,
    destination,
    year,
    sex,
    age,
    round(n * leaving * rogers_castro_standard(first_age(age) + 2) / 0.011 * share) as n,
    source
from example.resident
inner join choice on geo = origin
where year < 2020;
