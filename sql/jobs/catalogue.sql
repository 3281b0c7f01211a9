-- The tables, views and macros that are stored in the database.
-- Grain: schema and name. A table's definition is its columns.
select
    'table' as kind,
    schema_name,
    table_name as name,
    string_agg(column_name || ' ' || data_type, ', ' order by column_index) as definition
from duckdb_columns()
where database_name = current_database() and table_oid in (select table_oid from duckdb_tables())
group by all
union all
select 'view', schema_name, view_name, sql
from duckdb_views()
where database_name = current_database() and not internal
union all
select
    if(bool_or(function_type = 'macro'), 'macro', 'macro table'),
    schema_name,
    function_name,
    string_agg(
        concat(parameters::varchar, macro_definition), ' ' order by concat(parameters::varchar, macro_definition)
    )
from duckdb_functions()
where database_name = current_database() and not internal and function_type in ('macro', 'table_macro')
group by all
