-- Equations 27 and 28, constrained as in 34 and 35 but within each age group and sex (section 7.2), so that the
-- terms without citizenship cancel and the table agrees with the matrix by age and sex.
-- Grain: direction, geo, year, sex, age, citizenship. Persons per year; NULL if the components allow no group.
-- Reads: area_by_age_sex, output.flow_component
with
    term as (from output.flow_component),
    initial as (
        select
            direction,
            geo,
            year,
            last_year,
            sex,
            age,
            citizenship,
            n as total,
            share * coalesce(by_area, 1) * coalesce(by_age, 1) * coalesce(by_sex, 1) as weight
        from area_by_age_sex
        inner join
            (select direction, year, citizenship, value as share from term where component = 'C') using (
                direction, year
            )
        left join
            (
                select direction, geo, year, citizenship, value as by_area from term where component in ('OC', 'DC')
            ) using (direction, geo, year, citizenship)
        left join
            (select direction, year, age, citizenship, value as by_age from term where component = 'AC') using (
                direction, year, age, citizenship
            )
        left join
            (select direction, year, sex, citizenship, value as by_sex from term where component = 'SC') using (
                direction, year, sex, citizenship
            )
    )
select
    * exclude (total, weight),
    if(
        total = 0,
        0,
        total * weight / nullif(sum(weight order by weight) over (partition by direction, geo, year, sex, age), 0)
    ) as n
from initial
