-- The errors of the regional runs, beside those of constant regional shares. See docs/validation/regional.md.
create or replace temp table observed as
select split_part(series, ',', 5) as geo, split_part(series, ',', 2) as sex, split_part(series, ',', 4) as label, trim(year)::integer as year,
    try_cast(split_part(figure, ' ', 1) as double) as n
from (
    unpivot (
        select  # 1 as series, columns('^20(19|21|22)')
        from read_csv('${data}/regional/eurostat/demo_r_pjangrp3_2014-2022_nuts2021.tsv.gz', delim = '\t', all_varchar = true)
    ) on columns('^20') into name year value figure
)
where length(geo) = 5 and n is not null
;

create or replace temp table projected as
select country, geo, year, sex, least(divide(age, 5) * 5, 85) as age, sum(n) as n
from output.population
inner join (select geo, country, arg_max(run, (end_year, finished_at)) as run from output.region inner join meta.run using (run) group by all) using (run, geo)
where year in (2019, 2021, 2022, 2050, 2060)
group by all
;

-- The later files follow NUTS 2021. A region is compared if its code is still in use, and the later file gives it
-- the population of 2019 that we started from, within 1%.
create or replace temp table comparable as
select country, geo, ours."2019" as base, ours."2021", ours."2022", ours."2050", theirs."2021" as seen_2021, theirs."2022" as seen_2022
from (pivot projected on year in (2019, 2021, 2022, 2050) using sum(n) group by country, geo) as ours
inner join (pivot (from observed where sex = 'T' and label = 'TOTAL') on year in (2019, 2021, 2022) using sum(n) group by geo) as theirs using (geo)
where abs(theirs."2019" / ours."2019" - 1) < 0.01 and theirs."2022" is not null
;

create or replace table italy_2060 as
with
    ours as (
        select geo[:3] as geo, sum(n) filter (year = 2019) as base, sum(n) filter (year = 2060) as n
        from projected where country = 'IT' group by all
    ),

    theirs as (select geo, sum(n) as n from input.eurostat_italy where year = 2060 group by geo)

select geo, 100 * theirs.n / sum(theirs.n) over () as eurostat, 100 * ours.n / sum(ours.n) over () as model, 100 * base / sum(base) over () as naive
from ours
inner join theirs using (geo)
order by geo
;

create or replace table validation_error as
with
    back_test as (
        select country, geo, seen_2022 / sum(seen_2022) over whole as truth, "2022" / sum("2022") over whole as model, base / sum(base) over whole as naive
        from comparable
        window whole as (partition by country)
    ),

    by_age as (
        select country, geo, seen.n as truth,
            ours.n * sum(seen.n) over whole / sum(ours.n) over whole as model,
            base.n * sum(seen.n) over whole / sum(base.n) over whole as naive
        from (from projected where year = 2022) as ours
        inner join (from projected where year = 2019) as base using (country, geo, sex, age)
        inner join (
            select geo, sex, least(first_age(label), 85) as age, sum(n) as n from observed
            where year = 2022 and label != 'Y_GE85' and first_age(label) is not null group by all
        ) as seen using (geo, sex, age)
        semi join comparable using (geo)
        window whole as (partition by country, sex, age)
    ),

    change as (
        select country, geo,
            (100 + perc) / (sum(seen_2021 * (100 + perc)) over whole / sum(seen_2021) over whole) as truth,
            "2050" / "2021" / (sum("2050") over whole / sum("2021") over whole) as model
        from comparable
        inner join read_csv('${data}/regional/eurostat_proj/proj_19rp3_pct_change_2021-2050.csv') on geo = nuts
        where perc is not null and "2050" is not null
        window whole as (partition by country)
    )

select '1. population in 2022, %' as test, country, geo, 100 * (model / truth - 1) as model, 100 * (naive / truth - 1) as naive from back_test
union all
select '1. by sex and age group in 2022, %', country, geo, 100 * sum(abs(model - truth)) / sum(truth), 100 * sum(abs(naive - truth)) / sum(truth) from by_age group by all
union all
select '2. share of Italy in 2060, points', 'IT', geo, model - eurostat, naive - eurostat from italy_2060
union all
select '3. change 2021-2050, points', country, geo, 100 * (model - truth), 100 * (1 - truth) from change
;

create or replace table validation as
select test, coalesce(country, 'all') as country, count(*) as regions,
    round(avg(abs(model)), 2) as model_error, round(avg(abs(naive)), 2) as naive_error,
    count(*) filter (abs(model) < abs(naive)) as model_is_closer
from validation_error
group by grouping sets ((test), (test, country))
order by test, grouping(country) desc, 2
;
