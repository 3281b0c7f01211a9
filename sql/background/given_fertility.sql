-- Each area's own rows of fertility by background, or else those for all areas. Grain: geo, year, background.
-- Reads: input.background_fertility, prepared.level
select area.label as geo, year, background, tfr, mean_age, coalesce(long_run_tfr, $long_run_tfr) as long_run_tfr
from prepared.level as area
inner join
    input.background_fertility as given
    on given.geo is not distinct from if(area.label in (select geo from input.background_fertility), area.label, null)
where area.axis = 'geo'
