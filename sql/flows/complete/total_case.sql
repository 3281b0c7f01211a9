-- The observations of the four regressions for totals, and the totals that they are to predict (section 4.1).
-- Grain: model, origin (the area), year. `observed` is in persons per year.
-- Reads: total
select
    direction || '_system' as model,
    geo as origin,
    '' as destination,
    year,
    harmonised_system as observed,
    wants_system as wanted
from total
union all
select direction || '_world', geo, '', year, harmonised_world, wants_world
from total
