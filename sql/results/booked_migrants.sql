-- The migrants that the inputs give as counts. Grain: replicate, geo, year, sex, age reached, with rows that repeat it.
-- `wanted` are net emigrants, and `cut` those of them that the cohort could not give. `added` and `removed` are what a
-- jump-off's reweighting booked as migration. Half of each completed age has had its birthday.
-- Reads: output.capped, prepared.immigration, prepared.level, prepared.net_migration, reweighting
with
    given as (
        select trajectory, geo, year, sex, age, false as is_net, exact_sum(n) as n
        from prepared.immigration
        group by all
        union all
        select trajectory, geo, year, sex, age, true, n
        from prepared.net_migration
    ),

    cohort as (
        select replicate, geo, year, sex, age_reached, is_net, exact_sum(n / 2) as n
        from
            (
                select *, unnest([age, age + 1]) as age_reached
                from given
                where year >= $first_year and year < $last_year and n != 0
            )
        inner join
            (select label::integer as replicate from prepared.level where axis = 'trajectory')
            on coalesce(trajectory = replicate, true)
        group by all
    )

select replicate, geo, year, sex, least(age_reached, 100) as age, greatest(n, 0) as arrivals, greatest(- n, 0) as wanted
from cohort
union all by name
select replicate, geo, year, sex, age, wanted - taken as cut
from output.capped
union all by name
select 1 as replicate, geo, year, sex, age, greatest(n, 0) as added, greatest(- n, 0) as removed
from reweighting
