-- The population at the start, cumulated within blocks of ages. Grain: geo, sex, age.
-- A block ends at an age up to which every region's population is whole, as at the end of the given age groups.
-- Reads: regional.base
with
    cumulated as (
        select *, sum((n * 1073741824)::bigint) over (partition by geo, sex order by age) / 1073741824 as so_far
        from regional.base
    ),

    edge as (
        select country, sex, age, bool_and(abs(so_far - round(so_far)) < 0.02) as is_end from cumulated group by all
    ),

    block as (
        select
            country,
            sex,
            age,
            coalesce(
                max(if(is_end, age + 1, 0)) over (
                    partition by country, sex order by age rows between unbounded preceding and 1 preceding
                ),
                0
            ) as first_age,
            is_end
        from edge
    ),

    snapped as (
        select *, if(is_end, round(so_far), so_far) as reach from cumulated inner join block using (country, sex, age)
    )

select
    geo,
    sex,
    age,
    first_age,
    cell,
    part,
    total,
    reach - coalesce(first_value(before) over (partition by geo, sex, first_age order by age), 0) as wanted
from (select *, lag(reach) over (partition by geo, sex order by age) as before from snapped)
