-- Departures per person-year. Grain: geo, sex, five-year age, birth group.
-- QuantMig's rate is emigrants of all ages over the population aged 20-34 (Table 5). It is converted on the base
-- population: that many emigrants are spread by the migration schedule, and divided by the people of each age group.
with
    resident as (
        select geo, sex, age, if(birthplace = geo, 'native', birth_group) as birth_group, exact_sum(n) as n
        from input.population
        inner join input.birthplace using (birthplace)
        where year = 2020
        group by all
    ),

    young as (
        select geo, birth_group, exact_sum(n) as n from resident where first_age(age) between 20 and 34 group by all
    ),

    schedule as (
        select band.sex, band.age, coalesce(sum(share order by share), 0) as share
        from (select distinct sex, age from resident) as band
        left join
            input.migration_schedule as schedule
            on band.sex = schedule.sex
            and first_age(schedule.age) between first_age(band.age) and last_age(band.age)
        group by all
    )

select
    geo,
    sex,
    age,
    birth_group,
    coalesce(printed.rate * young.n * schedule.share / nullif(resident.n, 0), 0) as rate,
    'assumed: QuantMig D8.2 (2023), Table 5, converted on the base population by the standard Rogers-Castro ages'
    as source
from (select country as geo, * from example.quantmig_table05b_emigration_rates) as printed
inner join young using (geo, birth_group)
cross join schedule
left join resident using (geo, birth_group, sex, age)
