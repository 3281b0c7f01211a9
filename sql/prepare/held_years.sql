-- The latest first year and the earliest last year from which a value is held within the run. One row.
-- Reads: year_weight
select max(held_from) filter (held_from > year), min(held_from) filter (held_from < year)
from year_weight
where year < $last_year
