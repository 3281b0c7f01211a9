-- Births, deaths and migrants are what the rates and flows give on the run's population (relative difference).
-- Grain: geo, year, sex, broad age, component, table. Differences in cells of under one person are in persons.
select
    concat_ws(', ', cell_name(geo, year, sex), 'ages from ' || age, component || ' in output.' || source) as cell,
    if(
        isfinite(n + lowest + highest), (n - least(greatest(n, lowest), highest)) / greatest(highest, 1), null
    ) as residual
from $compared
