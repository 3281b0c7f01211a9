-- Small questions that the engine asks of a user's database.
-- Reads: information_schema.tables, input.change, input.region, input.scenario, meta.flow_step, meta.made_from
-- Reads: meta.run, meta.run_input, replicated
-- name: table
select table_schema, table_name
from information_schema.tables
where table_catalog = current_database() and lower(table_schema || '.' || table_name) = lower($name)
;

-- name: tables
select lower(table_schema || '.' || table_name)
from information_schema.tables
where table_catalog = current_database()
;

-- name: made_from
select kind, name, source_kind, source, digest
from meta.made_from
order by all
;

-- name: flow_step
select settings, input_digest
from meta.flow_step
where step = $step
;

-- name: stored_input
select * exclude (digest)
from $stored
where digest = $digest
order by rowid
;

-- name: forget_unused
delete from $stored
where digest not in (select digest from meta.run_input where table_name = $name)
;

-- name: sorted_output
select * exclude (run)
from $result
order by all
;

-- name: numbered_output
select
    * exclude (run) replace (coalesce(if($is_only, replicate, null), cast_to_type($replicate, replicate)) as replicate)
from $result $order
;

-- name: output_of_run
select * exclude (run)
from $result
where run = $run
;

-- name: output_in_place
drop table $result
;

create or replace view $result as select null::varchar as run, $columns from $given;

-- name: means
select $means
from replicated
group by all
;

-- name: mean_indicators
select geo, year, indicator, exact_sum(value) / count(*) as value
from replicated
group by all
;

-- name: parents
select scenario, parent
from input.scenario
order by scenario
;

-- name: changes
-- The changes of a line of scenarios as they apply: a parent's first, then by position, then as inserted.
select scenario, table_name, condition, expression, column_name
from input.change
where scenario in $lineage
order by list_position($lineage, scenario), position nulls last, rowid
;

-- name: expired
-- The runs that are beyond the latest $keep of their model, scenario and status, and older than $days days.
-- A limit that is NULL does not apply. With $job, only that job's runs are looked at.
select run
from meta.run
where $job::varchar is null or job = $job
qualify
    row_number() over (partition by model, scenario, status order by finished_at desc, run) > coalesce($keep::bigint, 0)
    and epoch($now::timestamp - finished_at) >= 86400 * coalesce($days::double, 0)
order by finished_at, run
;

-- name: finest_regions
select geo
from input.region
anti join (select parent as geo from input.region) using (geo)
;

-- name: line_of_run
-- A run's scenario and its ancestors.
with recursive
    line as (
        select unnest([scenario, 'baseline']) as name
        from meta.run
        where run = $run
        union
        select parent
        from input.scenario
        inner join line on scenario = name
        where parent is not null
    )
select name
from line
;
