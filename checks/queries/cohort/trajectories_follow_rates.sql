-- The events and indicators of the first trajectory of each block are what its rates give (relative difference).
-- Grain: geo, year, sex, broad age, figure. An indicator is held a hundred times as closely as an event.
-- Reads: output.checked_trajectory
select
    concat_ws(', ', cell_name(geo, year, sex), 'ages from ' || age, figure) as cell,
    if(isfinite(n + lowest + highest), (n - least(greatest(n, lowest), highest)) / greatest(highest, 1), null)
    * if(sex is null, 100, 1) as residual
from output.checked_trajectory
