-- Tables of the base population's cells. Grain: every characteristic, as text. Persons.
-- Reads: base_fitted, input.mortality, input.population, prepared.population
-- name: summed
select $labels, list_sum(list_sort(list($n))) as n
from $given
group by all
;

-- name: populated
-- An area that has nobody keeps its zeros, which must replace the rows that it had.
from base_fitted
qualify n > 0 or max(n) over (partition by geo) = 0
;

-- name: as_inputs
-- The cells take the place of the population, and only their areas keep their mortality.
delete from input.population
;
insert into input.population by name select *, $year as year from $cells;
delete from input.mortality
where geo not in (select geo from $cells)
;

-- name: by_single_age
select * exclude (year) replace (age || if(age = $top_age, '+', '') as age)
from prepared.population
