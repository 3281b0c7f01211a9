-- The base population, with any additions taken from the natives. Grain: year, geo, kind, completed age; every cell.
-- No events led to it.
-- Reads: background.addition, background.base, background.member, prepared.background_origin
with
    entry as (
        select geo, sex, age, background, n
        from background.base
        union all
        select geo, sex, age, unnest([addition.background, native.background]), unnest([n, - n])
        from background.addition as addition
        cross join (from prepared.background_origin where birth_group = 'native') as native
    )

select $year::integer as year, geo, kind, age::integer as age, greatest(exact_sum(n), 0) as n
from background.member
cross join range(101) as ages(age)
left join entry using (geo, sex, age, background)
group by geo, kind, age
