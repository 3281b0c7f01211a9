-- Rows that differ only in a key that is summed over, or in a finer level of education, become one.
-- Grain: the remaining keys. A sum stands where its first row stood, and has the flags of all its rows.
-- Reads: cells
create or replace temp view summed as
select
    $kept,
    min(_id) as _id,
    arg_min(_line, cells._id) as _line,
    arg_min(_place, cells._id) as _place,
    string_agg(distinct _flag, ' ' order by _flag) as _flag,
    sum($figure::decimal(38, 12))::double as $figure
from cells
group by all
