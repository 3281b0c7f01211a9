-- Each area's adjustments of the base, with the parameters' shares of the second generation by default. Grain: geo.
-- Reads: input.background_adjustment, prepared.level
select
    area.label as geo,
    if(added is null, coalesce(irregular, 0), irregular) as irregular,
    added,
    coalesce(second_generation_women, $second_generation_women) as second_generation_women,
    coalesce(second_generation_men, $second_generation_men) as second_generation_men
from prepared.level as area
left join input.background_adjustment as given on area.label = given.geo
where area.axis = 'geo'
