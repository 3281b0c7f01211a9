-- Equations 27 and 28, constrained as in 34 and 35 but within each age group and sex (section 7.2), so that the
-- terms without citizenship cancel and the table agrees with the matrix by age and sex.
-- Grain: direction, geo, year, sex, age, citizenship. Persons per year; NULL if the components allow no group.
-- Reads: output.flow_component, side
with
    totals as (
        select direction, geo, year, last_year, sex, age, sum(n order by origin, destination) as total
        from side
        group by all
    ),
    term as (from output.flow_component),
    overall as (select direction, year, citizenship, value as share from term where component = 'C'),
    areas as (select direction, geo, year, citizenship, value as by_area from term where component in ('OC', 'DC')),
    ages as (select direction, year, age, citizenship, value as by_age from term where component = 'AC'),
    sexes as (select direction, year, sex, citizenship, value as by_sex from term where component = 'SC'),
    initial as (
        select totals.*, citizenship, share * coalesce(by_area, 1) * coalesce(by_age, 1) * coalesce(by_sex, 1) as weight
        from totals
        inner join overall using (direction, year)
        left join areas using (direction, geo, year, citizenship)
        left join ages using (direction, year, age, citizenship)
        left join sexes using (direction, year, sex, citizenship)
    )
select
    * exclude (total, weight),
    if(
        total = 0,
        0,
        total * weight / nullif(sum(weight order by weight) over (partition by direction, geo, year, sex, age), 0)
    ) as n
from initial
