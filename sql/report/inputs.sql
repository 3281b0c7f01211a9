-- What the report says of the input tables.
-- Reads: information_schema.tables
-- name: tables
select table_name
from information_schema.tables
where table_catalog = current_database() and table_schema = 'input'
order by table_name
;

-- name: described
-- A table's extent and its sources, the commonest first. It may lack any of these columns.
with
    given as (
        from $given
        union all by name
        select null as geo, null as year, null as last_year, null as source
        where false
    ),

    counted as (select source::varchar as source, count(*) as n from given group by all)

select
    count(*) as rows,
    count(distinct geo) as areas,
    min(try_cast(year as integer)) as first_year,
    max(coalesce(try_cast(last_year as integer), try_cast(year as integer))) as last_year,
    (select list((source, n) order by n desc, source) from counted) as sources
from given
;

-- name: assumed
select table_name, source, count(*) filter(is_current) as rows
from $sources
where contains(lower(source), 'assumed')
group by all
order by all
;
