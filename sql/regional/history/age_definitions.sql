-- Whether a year's fit is by age reached: it follows the narrowest age groups. Grain: country, year.
-- Reads: regional.target
select
    country,
    year,
    coalesce(arg_min(is_reached, (oldest - youngest, is_reached)) filter (youngest < 100), true) as is_reached
from regional.target
group by all
