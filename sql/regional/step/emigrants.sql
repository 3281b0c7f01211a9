-- Steps 3 and 9: emigrants abroad. Grain: region, sex, age reached; parts of the nation's. Only survivors can leave.
-- Reads: regional.arrived, regional.died, regional.rate, regional.this_year
select
    id,
    cell,
    region as part,
    emigrants as total,
    rate.emigration * rate.entering as weight,
    rate.entering + coalesce(arrived.n, 0) - coalesce(died.n, 0) as fallback,
    fallback as cap
from regional.rate as rate
inner join regional.this_year using (cell)
left join regional.arrived as arrived using (id)
left join regional.died as died using (id)
where emigrants > 0
