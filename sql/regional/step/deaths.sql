-- Steps 2 and 8: deaths. Grain: region, sex, age reached; parts of the nation's. Only those present can die.
-- Reads: regional.arrived, regional.rate, regional.this_year
select
    id,
    cell,
    region as part,
    deaths as total,
    rate.mortality * rate.entering as weight,
    rate.entering + coalesce(arrived.n, 0) as fallback,
    fallback as cap
from regional.rate as rate
inner join regional.this_year using (cell)
left join regional.arrived as arrived using (id)
where deaths > 0
