-- The stratum whose rates, and the route whose destinations, apply to each kind in each area. Grain: geo, kind.
-- Reads: cohort.kind, prepared.level, prepared.origin
select
    area.code as geo,
    kind.kind,
    (dense_rank() over (order by area.code, replicate, sex, education, birth_group))::integer as stratum,
    (dense_rank() over (order by area.code, birth_group))::integer as route,
    area.label as area,
    birth_group
from cohort.kind as kind
inner join prepared.origin as origin using (birthplace)
inner join prepared.level as area on area.axis = 'geo' and area.label = origin.geo
