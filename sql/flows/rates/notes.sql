-- What the notes and warnings of the rates name.
-- Reads: calendar, exposure, output.flow_component, output.flow_total
-- name: years_without_population
select calendar_year
from calendar
cross join (select distinct geo from exposure) as areas
anti join exposure on exposure.geo = areas.geo and exposure.year = calendar_year
;

-- name: unlike_populations
select geo || ' ' || year
from exposure
where is_borrowed
;

-- name: one_sex
select geo
from exposure
group by geo, year
having count(distinct sex) = 1
;

-- name: assumed_sex
select geo
from exposure
where is_assumed
;

-- name: without_own_citizens
select geo
from output.flow_total
except
select geo
from output.flow_component
where component = 'DC' and citizenship = geo and value > 0
