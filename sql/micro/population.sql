-- The population of every year. Grain: geo, year, sex, age (100 and over together).
-- Where a step begins or ends it is the count of actors. In between it is the last count, aged, with each cohort's
-- events since. At the next count the checks compare the two.
-- Reads: micro.stock, output.component, prepared.level
with
    year as (
        select year, max(counted) as counted, coalesce(min(following), year + 1) as following
        from range($first_year, $last_year + 1) as years(year)
        left join (select distinct year as counted from micro.stock) on counted <= year
        left join (select distinct year as following from micro.stock) on following > year
        group by year
    ),

    entry as (
        select geo, year as since, sex, age, n, true as is_count
        from (select geo, year, sex, age, exact_sum(n) as n from micro.stock group by all)
        union all
        select
            geo,
            year + 1,
            sex,
            if(component = 'births', 0, age),
            if(component in ('births', 'immigrants'), n, - n),
            false
        from output.component
    ),

    carried as (
        select geo, sex, age - since as age_in_year_zero, n, unnest(range(since, following)) as year
        from entry
        inner join year on entry.since = year.year
        where is_count or since > counted
    ),

    summed as (
        select geo, year, sex, least(age_in_year_zero + year, 100) as age, exact_sum(n) as n from carried group by all
    )

select 1 as replicate, geo, year, sex, age, greatest(coalesce(n, 0), 0) as n
from (select label as geo from prepared.level where axis = 'geo')
cross join range($first_year, $last_year + 1) as years(year)
cross join (values ('F'), ('M')) as sexes(sex)
cross join range(101) as ages(age)
left join summed using (geo, year, sex, age)
