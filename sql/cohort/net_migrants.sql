-- Net migrants. Grain: year, geo, replicate, sex, age reached. Half of each completed age has had its birthday.
-- Reads: cohort.kind, prepared.level, prepared.net_migration
with
    half as (
        select year, area.code as geo, replicate, sex, unnest([age, age + 1]) as age, n / 2 as n
        from prepared.net_migration as net
        inner join prepared.level as area on area.axis = 'geo' and area.label = net.geo
        inner join (select distinct replicate from cohort.kind) on coalesce(trajectory = replicate, true)
    )

select year, geo, replicate, sex, age, exact_sum(n) as n
from half
group by all
having exact_sum(n) != 0
order by year
