-- The population at the start, cumulated within blocks of ages. Grain: geo, sex, age.
-- A block ends at an age up to which every region's population is whole, as at the end of the given age groups.
-- Reads: regional.base
create or replace table base_block as
with
    cumulated as (
        select *, to_persons(sum(to_units(n)) over (partition by geo, sex order by age)) as so_far from regional.base
    ),

    block as (
        select
            country, sex, age,
            bool_and(abs(so_far - round(so_far)) < 0.02) as is_end,
            coalesce(max(if(is_end, age + 1, 0)) over younger, 0) as first_age
        from cumulated
        group by country, sex, age
        window younger as (partition by country, sex order by age rows between unbounded preceding and 1 preceding)
    ),

    whole_at_ends as (
        select *, if(is_end, round(so_far), so_far) as up_to from cumulated inner join block using (country, sex, age)
    )

select
    geo, sex, age, first_age, cell, part, total,
    up_to - coalesce(first_value(before) over (partition by geo, sex, first_age order by age), 0) as wanted
from (select *, lag(up_to) over (partition by geo, sex order by age) as before from whole_at_ends);

-- The base is then filled anew, one age of each block at a time. The result is the length of the longest block.
create or replace table regional.base as select geo, sex, age, first_age, 0::bigint as n from base_block limit 0;

select max(age - first_age) + 1
from base_block
