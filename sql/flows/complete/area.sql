-- The areas of the matrix: those listed, or else all that a flow names.
-- Grain: geo.
-- Reads: dated, input.flow_area
select geo
from input.flow_area
where is_area(geo)
union
select geo
from (select unnest([origin, destination]) as geo from dated)
where is_area(geo) and not exists (from input.flow_area)
