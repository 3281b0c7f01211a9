-- Persons on 1 January by education. Grain: replicate, geo, year, sex, age, education.
-- Reads: cohort.stock, prepared.level
select replicate, area.label as geo, year, sex, age, education, n
from cohort.stock as stock
inner join prepared.level as area on area.axis = 'geo' and area.code = stock.geo
