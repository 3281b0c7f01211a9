-- Person-years in each year of the matrix: the mean of the populations on 1 January of that year and the next, or the
-- one of them that is given. A group is spread evenly over its ages, an open one up to 100, which stands for 100+.
-- Grain: geo, year, sex, age. `ends` counts the area's populations.
-- Reads: calendar, input.population, output.flow_total
with
    groups as (
        select *, least(first_age(age), 100) as youngest, least(coalesce(last_age(age), 100), 100) as oldest
        from (select geo, year, sex, age, sum(n order by n) as n from input.population group by all)
    ),
    single as (
        select geo, year, sex, unnest(range(youngest, oldest + 1)) as age, n / (oldest - youngest + 1) as n from groups
    ),
    ends as (
        select geo, calendar_year, year, count(*) over (partition by geo, calendar_year) as ends
        from (select distinct geo, year from groups)
        inner join (select calendar_year from calendar) on year in (calendar_year, calendar_year + 1)
        where geo in (select geo from output.flow_total)
    ),
    covered as (
        select geo, calendar_year as year, sex, age, count(*) as ends_covering
        from
            (
                select geo, year, sex, unnest(range(min(youngest), max(oldest) + 1)) as age
                from groups
                group by geo, year, sex
            )
        inner join ends using (geo, year)
        group by all
    ),
    summed as (
        select geo, calendar_year as year, sex, age, ends, sum(n order by n) as n
        from single
        inner join ends using (geo, year)
        group by all
    ),
    -- A sex, or the ages at either end, that one population lacks are taken from the other alone. Assumed: up to a
    -- twentieth of the persons are the few of the oldest ages, whose absence means zero.
    own as (
        select
            geo,
            year,
            sex,
            age,
            ends,
            ends_covering < ends
            and sum(if(ends_covering < ends, n, 0) order by sex, age) over area
            > sum(n order by sex, age) over area / 20 as is_borrowed,
            n / if(is_borrowed, ends_covering, ends) as exposure
        from summed
        inner join covered using (geo, year, sex, age)
        window area as (partition by geo, year)
    )
select *, false as is_assumed
from own
union all
-- If other populations have both sexes, so has a matrix without sexes. The sex that an area lacks is like its other
-- one.
select * replace (if(sex = 'F', 'M', 'F') as sex), true
from own
where not $has_sex and (select count(distinct sex) from own) > 1
qualify min(sex) over (partition by geo, year) = max(sex) over (partition by geo, year)
