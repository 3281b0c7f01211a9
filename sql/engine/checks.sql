-- How checks are measured, and what their stored queries are made of.
-- Reads: meta.run_input
-- name: residuals
-- A check's residual in each cell. A missing one is NaN, which DuckDB orders above every number.
select cell, residual, abs(residual) <= $tolerance as passed
from (select cell::varchar as cell, coalesce(residual::double, 'nan') as residual from $query)
;

-- name: extremes
-- It does not ask for the cells, so DuckDB need not put their names together.
select count(*), count(*) filter(not passed), min(residual), max(residual)
from $residuals
;

-- name: worst
select cell, residual, count(*) over (), count(*) filter(not passed) over ()
from $residuals
order by abs(residual) desc, cell
limit $most
;

-- name: broken_rules
-- A cell for the table, so that a sound one is seen to be examined, and one for each offending row.
select $name as cell, 0 as residual
union all
select concat($name, ' (', cell, '): ', problem), 1
from $problems
where problem is not null
;

-- name: offending_rows
select concat_ws(', ', $cell) as cell, 1 as residual
from $given
;

-- name: or_one_sound_cell
from $found
union all
select '', 0
where not exists (from $found)
;

-- name: of_run
from $stored
where run = $run
;

-- name: of_fit
from $stored
where table_name = $fit
;

-- name: input_of_run
select * exclude (digest)
from $stored
where digest = (select digest from meta.run_input where run = $run and table_name = $name)
;

-- name: of_scenario
-- The rows that stand in a line of scenarios: for each key, those of the last scenario that gives it.
select * exclude (depth) replace (null::varchar as scenario)
from (select *, list_position($lineage, coalesce(scenario, 'baseline')) as depth from $given)
qualify depth = max(depth) over (partition by row($keys))
;

-- name: catalogue
-- The stored tables, views and macros, each with the SQL that it stands for.
select 'table' as kind, schema_name, table_name, '' as definition
from duckdb_tables()
where database_name = current_database()
union all
select 'view', schema_name, view_name, sql
from duckdb_views()
where database_name = current_database() and not internal
union all
select 'macro', schema_name, function_name, if(function_type = 'macro', 'select ', '') || macro_definition
from duckdb_functions()
where database_name = current_database() and not internal and macro_definition is not null
;
