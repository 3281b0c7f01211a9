-- The rows that are set aside as control totals. `verdicts` lists rows of `cells` that are to become such: their `id`,
-- the `reason`, and the sum of their `detail` with its number of `parts`.
-- Reads: cells
-- name: create
create or replace table totals as
select *, null::varchar as _reason, null::double as _detail, null::bigint as _parts from cells limit 0;

-- name: compare
create or replace table verdicts as
with summed as (
    select $cell as cell, fsum($figure) as detail, count(*) as parts from cells where $is_detail group by all
)
select id, if($is_whole, detail, null) as detail, parts, if(parts > 0, $reason, $no_detail) as reason
from (select _id as id, $cell as cell from cells where $is_total)
left join summed using (cell);

-- name: set_aside
insert into totals by name
select cells.*, verdicts.reason as _reason, verdicts.detail as _detail, verdicts.parts as _parts
from cells inner join verdicts on cells._id = verdicts.id;
delete from cells
where _id in (select id from verdicts)
;
