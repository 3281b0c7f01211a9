-- Each area's adjustments of the base, with the parameters' shares of the second generation by default. Grain: geo.
-- Reads: background.area, input.background_adjustment
select
    geo,
    if(added is null, coalesce(irregular, 0), irregular) as irregular,
    added,
    coalesce(second_generation_women, $second_generation_women) as second_generation_women,
    coalesce(second_generation_men, $second_generation_men) as second_generation_men
from background.area
left join input.background_adjustment using (geo)
