-- What a job asks of its database.
-- Reads: information_schema.tables, meta.run
-- name: catalogue
-- The stored tables, views and macros. A table's definition is its columns, and that of the others is SQL.
select 'table' as kind, schema_name, table_name, string_agg(column_name || ' ' || data_type, ', ' order by column_index)
from duckdb_columns()
where database_name = current_database() and table_oid in (select table_oid from duckdb_tables())
group by all
union all
select 'view', schema_name, view_name, sql
from duckdb_views()
where database_name = current_database() and not internal
union all
select if(bool_or(is_scalar), 'macro', 'macro table'), schema_name, function_name, string_agg(body, ';' order by body)
from
    (
        select
            *,
            function_type = 'macro' as is_scalar,
            concat('/* ', parameters::varchar, ' */ ', if(is_scalar, 'select ', ''), macro_definition) as body
        from duckdb_functions()
        where database_name = current_database() and not internal and function_type in ('macro', 'table_macro')
    )
group by all
;

-- name: temporary
select if(table_type = 'VIEW', 'view', 'table'), table_name
from information_schema.tables
where table_catalog = 'temp'
;

-- name: possible_parents
-- Those of the $runs that are of the baseline and cover the years.
select run
from meta.run
where run in $runs and scenario = 'baseline' and start_year <= $first_year and end_year >= $last_year
;

-- name: rename
update $memory
set job = $name
where job = $former
;
