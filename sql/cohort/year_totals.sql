-- The population at the end of the year. Grain: geo, kind, completed age.
-- Reads: cohort.exposed, cohort.year_hazard
create or replace table cohort.state as
select geo, kind, least(age, $top_age) as age, exact_sum(survivors) as n
from cohort.exposed
group by all
having exact_sum(survivors) > 0;

-- A year's events over all rounds and kinds. Grain: year, stratum, age reached.
with
    total as (
        select
            stratum,
            age,
            exact_sum(person_years) as person_years,
            exact_sum(arrived) as arrived,
            exact_sum(moved_in) as moved_in,
            exact_sum(departures) as departures,
            exact_sum(taken) as taken,
            exact_sum(births) as births
        from cohort.exposed
        group by all
    )

select $year::integer as year, total.* exclude (person_years), death * person_years as deaths
from total
inner join cohort.year_hazard using (stratum, age)
where not is_closing
;
