-- What each region is due at the age that is next in each block: what it should have so far, less what it has.
-- Grain: geo, sex, block; parts of the nation's whole persons.
-- Reads: next_age, rounded_base
select
    geo,
    sex,
    age,
    first_age,
    cell,
    part,
    total,
    greatest(wanted - coalesce(given, 0), 0) as weight,
    wanted as fallback,
    null::double as cap
from next_age
left join (select geo, sex, first_age, sum(n) as given from rounded_base group by all) using (geo, sex, first_age)
