-- Emigration per person-year from a rate on the population aged 20-34 (CEPAM 2020, "Migration").
-- Grain: geo, year, sex, birth_group, five-year age group (by its lowest age).
--
-- The emigrants are spread by the schedule and divided by the people of each age group. A group gives no more than one
-- emigrant per person-year; what it cannot give, and what falls on empty groups, is spread over all in proportion.
-- Reads: mobility, prepared.migration_schedule, resident
with
    band as (
        select geo, birth_group, sex, least(age - age % 5, 100) as age, exact_sum(n) as n from resident group by all
    ),

    young as (select geo, birth_group, exact_sum(if(age between 20 and 34, n, 0)) as n from band group by all),

    schedule as (
        select sex, age - age % 5 as age, sum(share order by share) as share
        from prepared.migration_schedule
        group by all
    ),

    limited as (
        select
            geo,
            year,
            sex,
            birth_group,
            age,
            coalesce(band.n, 0) as n,
            mobility.rate * coalesce(young.n, 0) as emigrants,
            if(band.n > 0, least(emigrants * coalesce(schedule.share, 0) / band.n, 1), 0) as rate
        from mobility
        left join young using (geo, birth_group)
        cross join (values ('F'), ('M')) as sexes(sex)
        cross join range(0, 101, 5) as ages(age)
        left join schedule using (sex, age)
        left join band using (geo, birth_group, sex, age)
    ),

    given as (select geo, year, birth_group, exact_sum(rate * n) as emigrants from limited group by all)

select
    limited.* exclude (n, emigrants, rate),
    if(given.emigrants > 0, least(rate * limited.emigrants / given.emigrants, 10), 0) as rate
from limited
inner join given using (geo, year, birth_group)
