-- The parent's cohorts with the rates that they imply (Eurostat 2021, eq. 1 and 6). Grain: geo, year, sex, age reached.
-- `births` are those of this sex to mothers of this age.
-- Where a cohort is empty nothing happens to it, but at 100 and over the life table has to end.
-- Reads: prepared.national_cohort, prepared.national_projection, regional.national_population
create or replace table regional.national_rate as
select
    cohort.*,
    coalesce(born.n, 0) as births,
    coalesce(least(deaths / nullif(entering, 0), if(entering > 0, 1, null)), (age = 100)::integer) as mortality,
    coalesce(exact_sum(born.n) over mothers / nullif((entering + population_end) / 2, 0), 0) * (sex = 'F')::int
        as fertility
from prepared.national_cohort as cohort
left join (from prepared.national_projection where component = 'births') as born using (geo, year, sex, age)
window mothers as (partition by geo, year, age);

-- Those of the first projected year, with its population, stand in for the base years'. Grain: country, sex, age.
create or replace table regional.national_start as
select geo as country, sex, age, mortality, fertility, n as population
from regional.national_rate
inner join regional.national_population using (geo, year, sex, age)
where year = $start;
