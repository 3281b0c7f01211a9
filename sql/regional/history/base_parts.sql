-- The fitted population at the start, as parts of the nation's whole persons. Grain: geo, sex, age.
-- Reads: regional.base, regional.national_start, regional.region, regional.slot
select
    base.* exclude (n),
    country,
    nation * 65536 + slot as cell,
    region as part,
    population as total,
    n as weight,
    exact_sum(n) over (partition by geo) as fallback,
    null::double as cap
from regional.base as base
inner join regional.region using (geo)
inner join regional.slot using (sex, age)
inner join regional.national_start using (country, sex, age)
