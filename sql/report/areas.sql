-- The areas of a run, each under its own code and, unless it is part of another, under '' for all areas together.
-- Grain: geo, area. The regions of a regional run are part of their countries.
-- Reads: output.population, output.region
create or replace temp table shown_area as
with listed as (select distinct geo from output.population where run = $run)

select geo, geo as area
from listed
union all
select geo, ''
from listed
where geo not in (select geo from output.region where run = $run)
