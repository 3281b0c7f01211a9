-- Each group's survivors, for fit/reproportion to bring to the parent's population. Those who were there and neither
-- left nor survive are its deaths, so every group's cohorts close. Grain: geo, kind, age reached.
-- Reads: background.migrant, background.exposed
select
    geo,
    kind,
    age,
    arrived,
    taken,
    migrant.total * migrant.weight as asked,
    cell,
    population_end as total,
    survivors as weight,
    greatest(present + born + arrived - taken, 0) as fallback,
    greatest(present + born + arrived - taken, 0) as cap
from background.exposed
inner join background.migrant as migrant using (geo, kind, age)
