-- Steps 2-4 and 8-10: immigrants from abroad, deaths or emigrants abroad, whichever the column $events holds, by the
-- rate in the column $rate. Grain: region, sex, age reached; parts of the nation's.
-- Only those present can die, and only the survivors can leave.
-- Reads: regional.rate, regional.this_year
select
    id,
    cell,
    region as part,
    nation.$events as total,
    rate.$rate * rate.entering as weight,
    if($are_arrivals, null, rate.entering + rate.immigrants - rate.deaths)::double as cap,
    coalesce(cap, size_share) as fallback
from regional.rate as rate
inner join regional.this_year as nation using (cell)
where total > 0
