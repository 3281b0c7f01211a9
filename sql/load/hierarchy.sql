-- Puts the areas that a file showed to be nested into input.region. Grain: geo.
-- Reads: input.region
create or replace temp table nested_areas as
select unnest($areas::varchar[]) as geo, unnest($parents::varchar[]) as parent;

update input.region set parent = nested_areas.parent from nested_areas where region.geo = nested_areas.geo;

insert into input.region by name
select geo, parent, $file as source
from nested_areas
anti join input.region using (geo)
