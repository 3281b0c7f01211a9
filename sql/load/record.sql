-- A load that changed a table, and its control totals, which replace earlier ones for the same cells.
-- Reads: meta.control_total, meta.load
insert into meta.load
select
    coalesce(max(load), 0) + 1, $name, $file, $format, $digest, $options, $added, $replaced,
    map($reasons::varchar[], $counts::bigint[]), $notes, $loaded_at
from meta.load;

delete from meta.control_total
where table_name = $name and cell in (select cell from read_parquet($totals))
;

insert into meta.control_total by name
select * exclude (parts), (select max(load) from meta.load) as load, $name as table_name from read_parquet($totals)
