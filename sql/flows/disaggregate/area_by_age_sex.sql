-- Each area's immigration and emigration, with all partners together.
-- Grain: direction, geo, year, sex, age. Persons per year.
-- Reads: output.flow_by_age_sex
select 'emigration' as direction, origin as geo, year, last_year, sex, age, sum(n order by destination) as n
from output.flow_by_age_sex
where origin <> 'world'
group by all
union all
select 'immigration', destination, year, last_year, sex, age, sum(n order by origin)
from output.flow_by_age_sex
where destination <> 'world'
group by all
