-- What the rows of one year come to, for the report of a load. Each gives the least, the greatest and the number of
-- the figures that it finds, one for each combination of $groups.
-- Reads: latest
-- name: total
select min(total), max(total), count(*)
from (select fsum($figure) as total from latest group by true, $groups)
;

-- name: total_fertility
-- Births per woman: the rates times the widths of their age groups. An open group from 40 up is five years wide, as
-- in a projection, and any other is taken to end at 54.
select min(total), max(total), count(*)
from
    (
        select
            sum(
                rate * greatest(
                    coalesce(last_age(age), if(first_age(age) >= 40, first_age(age) + 4, 54)) - first_age(age) + 1, 1
                )
            ) as total
        from latest
        where age is not null
        group by true, $groups
    )
;

-- name: life_expectancy
-- Years at birth, with a constant hazard in each age group and the last group open (Preston, Heuveline and Guillot
-- 2001, chapter 3). Only for schedules that have every age from birth to 60 or more, or to an open group.
with
    bands as (
        select hash(0, $groups) as schedule, first_age(age) as first, last_age(age) - first_age(age) + 1 as width, rate
        from latest
        where age is not null
    ),

    survived as (
        select
            *,
            first = max(first) over (partition by schedule) as is_last,
            exp(- coalesce(sum(rate * width) over younger, 0)) as survivors,
            first = coalesce(sum(width) over younger, 0) as follows_on
        from bands
        window younger as (partition by schedule order by first rows between unbounded preceding and 1 preceding)
    ),

    expectancies as (
        select
            sum(
                survivors * case
                    when rate = 0
                    then coalesce(width, 0)
                    when is_last
                    then 1 / rate
                    else (1 - exp(- rate * width)) / rate
                end
            ) as years
        from survived
        group by schedule
        having bool_and(follows_on) and bool_or(first >= 60 or width is null)
    )

select min(years), max(years), count(*)
from expectancies
;
