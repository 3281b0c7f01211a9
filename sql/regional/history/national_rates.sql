-- The national rates that the parent's events imply (Eurostat 2021, eq. 1 and 6). Grain: geo, year, sex, age reached.
-- Where a cohort is empty nothing happens to it, but at 100 and over the life table has to end.
-- Reads: prepared.national_cohort, prepared.national_projection, regional.national_population
create table regional.national_rate as
with
    born as (
        select geo, year, 'F' as sex, age, exact_sum(n) as births
        from prepared.national_projection
        where component = 'births'
        group by all
    )

select
    geo,
    year,
    sex,
    age,
    coalesce(least(deaths / nullif(entering, 0), if(entering > 0, 1, null)), (age = 100)::integer) as mortality,
    coalesce(births / nullif((entering + population_end) / 2, 0), 0) as fertility
from prepared.national_cohort
left join born using (geo, year, sex, age);

-- Those of the first projected year, with its population, stand in for the base years'. Grain: country, sex, age.
create table regional.national_start as
select geo as country, sex, age, mortality, fertility, n as population
from regional.national_rate
inner join regional.national_population using (geo, year, sex, age)
where year = $start;
