-- The rates of a cohort in a calendar year. Grain: year, stratum, age reached. Units: per person-year.
-- Birthdays are spread evenly, so the cohort spends half the year at each of two completed ages. Those born in the
-- year spend all of it at age 0. A rate is missing only where nobody can be.
-- Reads: cohort.kind, cohort.member, emigration, fertility, mortality
with
    stratum as (
        select distinct stratum, area as geo, replicate as trajectory, sex, education, birth_group
        from cohort.member
        inner join cohort.kind using (kind)
    ),

    completed as (
        select
            stratum.stratum,
            mortality.year,
            mortality.age,
            coalesce(mortality.rate, 0) as death,
            coalesce(emigration.rate, 0) as departure,
            if(stratum.sex = 'F', coalesce(fertility.rate, 0), 0) as fertility
        from stratum
        inner join mortality using (geo, trajectory, sex)
        inner join emigration using (geo, trajectory, sex, birth_group, year, age)
        inner join fertility using (geo, trajectory, year, age)
        where
            mortality.year < $last_year
            and stratum.education is not distinct from mortality.education
            and stratum.education is not distinct from fertility.education
    ),

    half as (select *, unnest([age, age + 1]) as age_reached from completed)

select year, stratum, age_reached as age, avg(death) as death, avg(departure) as departure, avg(fertility) as fertility
from half
group by all
order by year
