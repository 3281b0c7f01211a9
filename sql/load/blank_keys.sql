-- Keys that some rows leave blank. `long` has the file's text, and `cells` what was read from it.
-- Reads: cells, long
-- name: written_once
-- Whether a column has a label at the top, never the same one in two rows running, and no more labels than blanks.
select
    bool_and(field is not null or not is_first)
    and not bool_or(coalesce(field = above, false))
    and 2 * count(field) <= count(*)
    and count(*) filter (field is null) > count(*) filter (is_first)
from
    (
        select $field as field, lag($field) over down as above, row_number() over down = 1 as is_first
        from long
        window down as (partition by _place order by _line)
    )
;

-- name: repeats
-- Whether two rows agree in all of $fields.
select count(*) > count(distinct hash($fields))
from $rows
;

-- name: parents
-- Makes `verdicts`: the rows with a blank key for whose cell other rows fill that key.
create or replace table verdicts as
with summed as (select $cell as cell, fsum($figure) as detail, count(*) as parts from cells where $key is not null and $is_detail group by all)
select id, figure, detail, parts, $reason as reason
from (select _id as id, $cell as cell, $figure as figure from cells where $key is null)
inner join summed using (cell);

select
    avg(
        (
            abs(figure - detail)
            <= 0.01 * abs(figure)
            + $unit * least((parts + 1) / 2, 1.5 * sqrt(parts)) * (abs(figure) > 10 * $unit)::integer
        )::integer
    ),
    avg((figure >= detail)::integer)
from verdicts
;
