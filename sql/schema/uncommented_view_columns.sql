-- The columns of views in our schemas that have no comment.
select columns.schema_name, views.view_name, columns.column_name
from duckdb_columns() as columns
inner join duckdb_views() as views on columns.table_oid = views.view_oid
where columns.schema_name in ('input', 'output', 'meta') and columns.comment is null
