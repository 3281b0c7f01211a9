-- The statements by which a working database is kept in a file.
-- name: begin
create schema cohortdb_work;

create table cohortdb_work.step (position integer, step varchar, made map(varchar, varchar), statement varchar);

comment on table cohortdb_work.step is 'The steps in their order. `made` names a copy of each table as the step left it, and `statement` runs the step again.';

-- name: made
update cohortdb_work.step set made = map($tables::varchar[], $copies::varchar[]) where position = $position;

-- name: is_stored_view
select
    $name in (
        select unnest([view_name, schema_name || '.' || view_name])
        from duckdb_views()
        where not temporary and not internal
    )
;

-- name: save
attach $file as kept(storage_version $version)
;

copy from database memory to kept;

detach kept
;

-- name: is_kept_work
attach $file as kept(read_only)
;

select count(*)
from duckdb_tables()
where
    (database_name, schema_name, table_name) = ('kept', 'cohortdb_work', 'step')
    and not exists (from kept.meta.load)
    and not exists (from kept.meta.run)
;
