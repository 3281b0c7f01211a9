-- What is set and asked when a database is opened or copied.
-- name: state
select current_database(), current_setting('autoinstall_known_extensions')
;

-- name: settings
set enable_progress_bar = false
;
set autoinstall_known_extensions = $installs
;

-- name: schemas
select schema_name
from duckdb_schemas()
where database_name in (current_database(), 'system')
;

-- name: rename
alter database $old set alias to $new
;
use $new
;

-- name: tables
select schema_name, table_name
from duckdb_tables()
where database_name = current_database()
;

-- name: read_through
-- Reads every value, so that DuckDB tests the checksum of each block.
select max(hash(columns(*)))
from $relation
;

-- name: keep_joins
set disabled_optimizers = 'join_order,build_side_probe_side'
;

-- name: plan_joins
reset disabled_optimizers
;
