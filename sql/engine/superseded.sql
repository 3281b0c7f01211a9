-- Which rows of an input table stand in a line of scenarios. A scenario's depth is 0 for the baseline, 1 for its child.
-- name: differs
-- Whether the last scenario of the line has a row that it would not have inherited as it is.
select count(*) > 0
from
    (
        select scenario, row($content) as content
        from $given
        where coalesce(scenario, 'baseline') in $lineage
        qualify
            content is distinct from lag(content) over (
                partition by $keys order by list_position($lineage, coalesce(scenario, 'baseline'))
            )
    )
where scenario = $scenario
;

-- name: layers
-- Adds `layer`, the depth at which a row's series begins, and `versions`, the values that its key has at each depth.
create or replace table $given as
select
    * exclude (depth),
    min(depth) over (partition by $series) as layer,
    list_sort(list({'depth':depth, 'value':$value}) over (partition by $keys)) as versions
from (select *, list_position($lineage, coalesce(scenario, 'baseline')) - 1 as depth from $given)
where depth is not null
;

-- name: delete
-- Deletes the rows of other scenarios, and those whose key a later scenario of the line gives again.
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
;
