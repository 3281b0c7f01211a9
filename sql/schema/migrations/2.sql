-- Format 2. Tables that are new are made from their declarations before this runs.
--
-- What each run was made from. Rows that it took from a parent run say so in their source.
insert into meta.made_from
with
    taken as (
        select distinct digest, 'national_projection' as table_name, substring(source, length('run ') + 1) as parent
        from meta.input_national_projection
        where starts_with(source, 'run ') and starts_with(flag, 'under scenario ')
        union all
        select distinct digest, 'calibration', substring(source, length('calibrated in run ') + 1)
        from meta.input_calibration
        where starts_with(source, 'calibrated in run ')
    ),

    used as (
        select run, table_name, digest, started_at, if(table_name = 'calibration' and contains(settings, '"calibration": null'), null, parent) as parent
        from meta.run_input
        inner join meta.run using (run)
        left join taken using (table_name, digest)
        where status = 'done'
    )

select 'run', run, 'table', 'input.' || table_name, digest
from used
where parent is null
union all
select 'run', used.run, 'run', parent, if(made.run is null or made.finished_at <= used.started_at, made.fingerprint, 'replaced')
from used
left join meta.run as made on used.parent = made.run
where parent is not null
;
