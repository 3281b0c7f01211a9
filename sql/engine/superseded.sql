-- The rows of an input table that do not stand in a line of scenarios: those of other scenarios, and those whose key
-- a later scenario of the line gives again.
-- Reads: candidate
with ranked as (select row_id, key, list_position($lineage, coalesce(scenario, 'baseline')) as depth from candidate)

select row_id
from ranked
qualify depth is null or depth < max(depth) over (partition by key)
