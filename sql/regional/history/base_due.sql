-- What each region is due at $position in each block: what it should have so far, less what it has.
-- Grain: geo, sex, block; parts of the nation's whole persons.
-- Reads: base_block, regional.base
select
    * exclude (wanted, given),
    greatest(wanted - coalesce(given, 0), 0) as weight,
    wanted as fallback,
    null::double as cap
from base_block
left join (select geo, sex, first_age, sum(n) as given from regional.base group by all) using (geo, sex, first_age)
where age - first_age = $position
