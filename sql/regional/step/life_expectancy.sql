-- Life expectancy at birth on the period-cohort plane, from the assumed probabilities (ex ante) and from the year's
-- whole deaths (ex post) (Eurostat 2021, section 6). Grain: geo, year from $first_year, sex, indicator.
-- Ex post, the assumed probability stands in where a cohort is empty, or where nobody dies in the open group.
-- Reads: regional.account
with
    schedule as (
        select
            year,
            sex,
            age,
            geos,
            mortality,
            [
                if(n[1] = 0 or (age = 100 and n[2] = 0), n[3], least(n[2] / n[1], 1))
                for n in list_zip(entering, deaths, mortality)
            ] as observed
        from regional.account
        where year >= $first_year
    ),

    -- The ages are put in order afterwards, since DuckDB is slow to sort rows that hold lists.
    gathered as (
        select
            year,
            sex,
            any_value(geos) as geos,
            list_grade_up(list(age), 'desc') as oldest_first,
            list(mortality) as ante,
            list(observed) as post
        from schedule
        group by year, sex, geos[1]
    ),

    by_age as (
        select year, sex, geos, list_select(ante, oldest_first) as ante, list_select(post, oldest_first) as post
        from gathered
    ),

    expectancy as (
        select
            year,
            sex,
            unnest(geos) as geo,
            unnest(ante[1]) as oldest_mortality,
            unnest(life_expectancies(ante)) as ante,
            unnest(life_expectancies(post)) as post
        from by_age
    )

select
    1 as replicate,
    geo,
    year,
    'e0_' || lower(sex) || unnest(['', '_ex_post']) as indicator,
    unnest([ante, post]) as value
from expectancy
where oldest_mortality > 0
