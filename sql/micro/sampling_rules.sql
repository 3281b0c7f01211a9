-- The case-generation rules, each with its range of subgroup sizes. Grain: rule.
-- The lowest rule covers the smallest subgroups too. Without rules, actors are in proportion to persons.
-- Reads: input.sampling_rule
select
    if(above = min(above) over (), -1, above) as above,
    coalesce(lead(above) over (order by above), 'infinity') as up_to,
    coalesce(actors, 0) as actors,
    coalesce(fraction, 0) as fraction
from input.sampling_rule
union all
select -1, 'infinity'::double, 0, 1
where not exists (from input.sampling_rule)
