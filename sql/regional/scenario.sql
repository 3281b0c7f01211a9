-- Cells and rates with the columns of an input table, so that a scenario's changes can be made to them.
-- $others are that table's further columns, as NULL.
-- Reads: changed, input.national_projection, regional.assumption, regional.rate
-- name: national_cells
select geo, year, sex, age::integer as age, $others
from (select distinct geo, year from input.national_projection)
cross join (values ('F'), ('M')) as sexes(sex)
cross join range(101) as ages(age)
;

-- name: rates
-- A year's $rate, times the $unit that gives the table's $value. Grain: region, sex, age reached.
select id, geo, $year as year, sex, age, $rate * $unit as $value, $others
from regional.rate
inner join regional.assumption using (id)
where sex = 'F' or not $is_of_women
;

-- name: keep_changes
update regional.rate as old
set $rate = changed.$value / $unit
from changed
where old.id = changed.id and $unit > 0;

update regional.rate set mortality = 1 where mortality > 1;
