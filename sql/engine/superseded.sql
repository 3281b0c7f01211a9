-- Deletes the rows of an input table that do not stand in a line of scenarios: those of other scenarios, and those
-- whose
-- key a later scenario of the line gives again.
delete from $given
where
    rowid in (
        select row_id
        from
            (
                select
                    rowid as row_id, row($keys) as key, list_position($lineage, coalesce(scenario, 'baseline')) as depth
                from $given
            )
        qualify depth is null or depth < max(depth) over (partition by key)
    )
