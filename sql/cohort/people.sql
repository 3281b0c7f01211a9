-- The base population and the arrivals of each member, as lists by age reached. Units: persons.
-- Reads: cohort.birthplace, cohort.member, prepared.immigration, prepared.population
create or replace table cohort.stock as
with
    counted as (
        select geo, sex, merged as birthplace, if($by_education, education, null) as education, age, exact_sum(n) as n
        from prepared.population
        inner join cohort.birthplace using (birthplace)
        group by all
    ),

    listed as (select * exclude (age, n), by_age(list(age), list(n)) as ages from counted group by all)

-- Grain: year, member. `born` are the children of the year before.
select
    $first_year::integer as year,
    member,
    0::double as born,
    list_prepend(0, coalesce(ages, zeros($top_age + 1))) as present
from cohort.member as people
left join
    listed
    on (people.geo, people.sex, people.birthplace) = (listed.geo, listed.sex, listed.birthplace)
    and people.education is not distinct from listed.education
order by member;

-- Arrivals from outside. Grain: year, receiver.
create or replace table cohort.arrival as
with
    merged as (
        select
            year, geo, trajectory, sex, age, merged, if($by_education, education, null) as education, exact_sum(n) as n
        from prepared.immigration
        inner join cohort.birthplace using (birthplace)
        where n > 0
        group by all
    ),

    counted as (
        select year, member, age, exact_sum(n) as n
        from merged
        inner join
            (from cohort.member where member = receiver) as people
            on (merged.geo, merged.sex, merged.merged) = (people.geo, people.sex, people.birthplace)
            and merged.education is not distinct from people.education
            and coalesce(merged.trajectory = people.trajectory, true)
        group by all
    ),

    listed as (select year, member, by_age(list(age), list(n)) as ages from counted group by all)

select year, member as receiver, counts_reached(ages) as arrived
from listed
order by year;

-- What the years add, if the run has moves or several kinds of net migrants. Grain: year, member.
create or replace table cohort.moved (year integer, member integer, moved_in double[], all_in double[], movers double);

create or replace table cohort.net_share (year integer, member integer, shares double[]);
