-- The population of every year. Grain: geo, year, sex, age (100 and over together).
-- Where a step begins or ends it is the count of actors. In between it is the last count, aged, with each cohort's
-- events since. At the next count the checks compare the two.
-- The sums are made in the kernels' codes and fixed point, and in years since the first.
-- Reads: micro.component, micro.stock, prepared.level
with
    counted_year as (select distinct year - $first_year::integer as year from micro.stock),

    year as (
        select years.year::integer as year, coalesce(min(later.year), years.year + 1) as following
        from range($last_year - $first_year + 1) as years(year)
        left join counted_year as later on later.year > years.year
        group by years.year
    ),

    area as (select code as geo, label from prepared.level where axis = 'geo'),

    effect as (
        select
            code as component,
            label = 'birth' as is_birth,
            if(component_of(label) in ('births', 'immigrants'), 1, -1) as sign
        from prepared.level
        where axis = 'event'
    ),

    entry as (
        select
            area.geo,
            year - $first_year::integer as since,
            (sex = 'M')::integer as sex,
            age,
            sum(to_units(n))::bigint as weight
        from micro.stock as stock
        inner join area on stock.geo = area.label
        group by all
        union all
        select geo, year + 1, sex, if(is_birth, 0, age), sum(sign * weight)::bigint
        from micro.component
        inner join effect using (component)
        where year + 1 not in (from counted_year)
        group by all
    ),

    carried as (
        select geo, sex, age - since as age_in_year_zero, weight, unnest(range(since, following))::integer as year
        from entry
        inner join year on entry.since = year.year
    ),

    summed as (
        select geo, year, sex, age, sum(weight)::bigint as weight
        from
            (
                select geo, year, sex, least(age_in_year_zero + year, 100) as age, weight
                from carried
                union all
                select geo, year, sex::integer, age::integer, 0
                from area
                cross join year
                cross join range(2) as sexes(sex)
                cross join range(101) as ages(age)
            )
        group by all
    )

select
    1 as replicate,
    label as geo,
    $first_year + year as year,
    if(sex = 0, 'F', 'M') as sex,
    age,
    to_persons(greatest(weight, 0)) as n
from summed
inner join area using (geo)
