-- What sealing asks of a user's database.
-- name: sealed
select table_name, part
from meta.seal
;

-- name: fitted
select table_name
from meta.fit
where
    lower(table_name)
    in (select lower(schema_name || '.' || table_name) from duckdb_tables() where database_name = current_database())
;

-- name: forget_unused
-- The seals of stored inputs that no run uses any more.
delete from meta.seal
where starts_with(table_name, 'meta.input_') and part not in (select digest from meta.run_input)
;
