-- The share of each code of another version that lies in an area of the hierarchy. Grain: code, geo.
-- Reads: input.region_crosswalk, regional.ancestor
select from_geo as code, to_geo as geo, weight / sum(weight order by to_geo) over (partition by from_geo) as share
from input.region_crosswalk
where weight > 0 and from_geo not in (select geo from regional.ancestor)
qualify to_geo in (select geo from regional.ancestor)
