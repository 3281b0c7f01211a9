-- Each area's own rows of fertility by background, or else those for all areas. Grain: geo, year, background.
-- Reads: background.area, input.background_fertility, prepared.background_group
create or replace table background.given_fertility as
select area.geo, year, background, tfr, mean_age, coalesce(long_run_tfr, $long_run_tfr) as long_run_tfr
from background.area
inner join
    input.background_fertility as given
    on given.geo is not distinct from if(area.geo in (select geo from input.background_fertility), area.geo, null);

-- The result is the groups that lack figures in an area that has some.
select
    'geo=' || geo || ', background=' || background as cell,
    'other groups of this area have figures, but this one has none' as problem
from (select distinct geo from background.given_fertility)
cross join prepared.background_group
anti join background.given_fertility using (geo, background)
