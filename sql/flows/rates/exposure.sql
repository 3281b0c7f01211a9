-- Person-years in each year of the matrix: the mean of the populations on 1 January of that year and the next, or the
-- one of them that is given. A group is spread evenly over its ages, an open one up to 100, which stands for 100+.
-- Grain: geo, year, sex, age. `ends` counts the area's populations, and `ends_given` those that have this cell.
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
    )
select
    geo, calendar_year as year, sex, age, sum(n order by n) / ends as exposure, ends, count(distinct year) as ends_given
from single
inner join ends using (geo, year)
group by geo, calendar_year, sex, age, ends
