-- The tables and views of a schema, with their comments and columns.
with
    relation as (
        select schema_name, table_name, false as is_view, comment
        from duckdb_tables()
        union all
        select schema_name, view_name, true, comment
        from duckdb_views()
    )

select
    schema_name || '.' || table_name as name,
    is_view,
    relation.comment,
    list([column_name, data_type, described.comment] order by column_index) as listed
from relation
inner join duckdb_columns() as described using (schema_name, table_name)
where schema_name = $schema
group by all
order by name
