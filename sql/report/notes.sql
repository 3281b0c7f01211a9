-- What runs, fits, flow steps and loads have put on record. Grain: note, with all that made it.
-- Reads: meta.fit, meta.flow_step, meta.load, meta.run
with
    noted as (
        select 'run ' || run as origin, unnest(notes) as note
        from meta.run
        where status = 'done'
        union all
        select command || ' ' || table_name, unnest(notes)
        from meta.fit
        union all
        select 'flows ' || step, unnest(notes)
        from meta.flow_step
        union all
        select 'load ' || file, unnest(notes)
        from (from meta.load qualify load = max(load) over (partition by table_name, file))
    )

select
    note,
    list(distinct origin order by origin) as origins,
    contains(lower(note), 'assumed') as is_assumed,
    starts_with(note, 'warning: ') as is_warning
from noted
group by note
order by is_assumed desc, origins, note
