-- The fitted population at the start, as parts of the nation's whole persons. Grain: geo, sex, age.
-- Reads: regional.base, regional.national_population, regional.region, regional.slot
select
    base.geo,
    country,
    sex,
    base.age,
    nation * 65536 + slot as cell,
    region as part,
    national.n as total,
    base.n as weight,
    size as fallback,
    null::double as cap
from regional.base as base
inner join regional.region using (geo)
inner join regional.slot using (sex, age)
inner join (select geo, exact_sum(n) as size from regional.base group by geo) using (geo)
inner join
    (select geo as country, sex, age, n from regional.national_population where year = $start) as national using (
        country, sex, age
    )
