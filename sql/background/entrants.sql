-- A round's entrants, as the cohort step reads them: the residents, then the children. Grain: geo, kind, age reached.
-- Reads: background.migrant
select geo, kind, age, present, arrived, 0::double as moved_in, born, n as wanted
from background.migrant
where $round = if(age = 0, 2, 1)
