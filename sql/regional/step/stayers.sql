-- Steps 5 and 11: each cohort at the end of the year, without internal migration. Grain: region, sex, age reached.
-- Reads: regional.arrived, regional.departed, regional.died, regional.rate
select
    id,
    rate.cell,
    region,
    entering,
    mortality,
    fertility,
    out_probability,
    in_share,
    coalesce(arrived.n, 0) as immigrants,
    coalesce(died.n, 0) as deaths,
    coalesce(departed.n, 0) as emigrants,
    entering + immigrants - deaths - emigrants as remaining
from regional.rate
left join regional.arrived as arrived using (id)
left join regional.died as died using (id)
left join regional.departed as departed using (id)
