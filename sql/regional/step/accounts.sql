-- Step 15: the year's accounts of the regions, and of their countries. Grain: place, sex, age reached.
-- A place is a region's number, or minus a country's. `births` are those of this sex to mothers of this age.
-- Reads: regional.rate, regional.this_year
create or replace table regional.account as
select
    id, region as place, id % 202 >= 101 as is_male, id % 101 as age,
    entering, births, deaths, immigrants, emigrants, moves_in, moves_out, mortality, fertility,
    entering + immigrants - deaths - emigrants + moves_in - moves_out as population_end
from regional.rate
union all
select
    null, - divide(cell, 65536), sex = 'M', age,
    entering, births, deaths, immigrants, emigrants, 0, 0, mortality, fertility,
    population_end
from regional.this_year;
