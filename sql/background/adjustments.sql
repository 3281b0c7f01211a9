-- Each area's adjustments of the base. Grain: geo.
-- The second generation's default shares are the EU's in the Labour Force Survey of 2008 (Lanzieri 2011, note 12).
-- Reads: input.background_adjustment, prepared.level
select
    area.label as geo,
    if(added is null, coalesce(irregular, 0), irregular) as irregular,
    added,
    coalesce(second_generation_women, 0.053) as second_generation_women,
    coalesce(second_generation_men, 0.054) as second_generation_men
from prepared.level as area
left join input.background_adjustment as given on area.label = given.geo
where area.axis = 'geo'
