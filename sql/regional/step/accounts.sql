-- Step 15: the year's accounts of the regions, and of their countries. Grain: place, sex, age reached.
-- A place is a region's number, or minus a country's. `births` are those of this sex to mothers of this age.
-- Reads: regional.born, regional.moved_in, regional.moved_out, regional.stayer, regional.this_year
select
    region as place,
    id % 202 >= 101 as is_male,
    id % 101 as age,
    entering,
    coalesce(born.n, 0) as births,
    deaths,
    immigrants,
    emigrants,
    coalesce(moved_in.n, 0) as moves_in,
    coalesce(moved_out.n, 0) as moves_out,
    remaining + moves_in - moves_out as population_end,
    mortality,
    fertility
from regional.stayer
left join regional.born as born using (id)
left join regional.moved_in as moved_in using (id)
left join regional.moved_out as moved_out using (id)
union all
select
    - divide(cell, 65536),
    sex = 'M',
    age,
    entering,
    births,
    deaths,
    immigrants,
    emigrants,
    0,
    0,
    population_end,
    mortality,
    fertility
from regional.this_year
