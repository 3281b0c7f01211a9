-- The cohorts that the base years' events are set against.
-- Reads: regional.births, regional.cohort, regional.coverage, regional.population, regional.region
-- name: from_population
-- Each cohort at the beginning and the end of the years for which there are counts. Grain: geo, year, sex, age reached.
-- A year without a population takes the nearest year's, and has no end. Those aged 0 stand in for the year's births.
with
    known as (select country, year as known_year from regional.coverage where measure = 'population' and is_base),

    counted as (select country, year from regional.coverage where is_base and measure != 'census' and year < $start),

    needed as (
        select country, year, arg_min(known_year, (abs(known_year - year), known_year)) as known_year
        from (select distinct country, unnest([year, $start - 1]) as year from known left join counted using (country))
        inner join known using (country)
        where year is not null
        group by all
    ),

    opening as (
        select geo, year as known_year, sex, least(age + 1, 100) as age, exact_sum(n) as entering
        from regional.population
        group by all
        union all
        select geo, year, sex, age, n
        from regional.population
        where age = 0
    ),

    closing as (select geo, year - 1 as year, sex, age, n from regional.population)

select country, geo, year, sex, age, entering, if(known_year = year, closing.n, null) as population_end
from needed
inner join regional.region using (country)
inner join opening using (geo, known_year)
left join closing using (geo, year, sex, age)
;

-- name: newborn
-- In the years with regional births, those are the cohort that reaches age 0 (Eurostat 2021, eq. 1).
update regional.cohort as cohort
set entering = born.n
from (select geo, year, sex, exact_sum(n) as n from regional.births group by all) as born
where cohort.age = 0 and cohort.geo = born.geo and cohort.year = born.year and cohort.sex = born.sex;

-- name: mean
-- Each cohort's mean size over those years. Grain: geo, sex, age reached.
select country, geo, sex, age, exact_sum(entering) / count(*) as size
from regional.cohort
group by all
