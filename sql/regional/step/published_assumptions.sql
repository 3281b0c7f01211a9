-- The first year's differences between regions and their country. Grain: geo, sex, age reached.
-- Reads: regional.assumption
select
    geo,
    sex,
    age,
    mortality_ratio,
    if(sex = 'F', fertility_ratio, null) as fertility_ratio,
    immigration_ratio,
    emigration_ratio,
    out_probability,
    in_share
from regional.assumption
