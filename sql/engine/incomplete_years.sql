-- Groups of migrants that a scenario would set to zero by giving their area a new year without them.
-- `candidate` has a row's geo, period, series and depth in the line of scenarios, which is 1 for the baseline.
-- Reads: candidate
with
    layered as (select *, min(depth) over (partition by series) as layer from candidate),

    new_period as (select geo, period, layer, min(depth) as depth from layered group by all having min(depth) > layer)

select distinct
    concat('geo=', geo, ', year=', period) as cell,
    'a scenario gives this year, which its parent does not, for only some of the area''s groups, so the others would be'
    || ' zero. List them all, or use input.change' as problem
from new_period
inner join (select distinct geo, layer, series from layered) using (geo, layer)
anti join layered using (period, series)
