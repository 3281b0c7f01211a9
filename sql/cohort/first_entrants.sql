-- Those exposed in a year's first round. Grain: geo, kind, age reached, with rows that may repeat it.
-- Reads: cohort.arrival, cohort.net_flow, cohort.state
with
    resident as (select geo, kind, age + 1 as age, n as present from cohort.state),

    leaving as (select geo, kind, age, - n as wanted from cohort.net_flow where n < 0),

    arriving as (
        select geo, kind, age, n
        from cohort.arrival
        where year = $year
        union all
        select geo, kind, age, n
        from cohort.net_flow
        where n > 0
    )

select resident.*, 0::double as arrived, 0::double as moved_in, 0::double as born, coalesce(wanted, 0) as wanted
from resident
left join leaving using (geo, kind, age)
union all
select geo, kind, age, 0, n, 0, 0, 0
from arriving
