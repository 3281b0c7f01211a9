-- The rows of an input table that differ between two versions of it.
-- Reads: earlier_row, later_row
select
    $table_name as table_name,
    case
        when earlier.content is null then 'added' when later.content is null then 'removed' else 'changed'
    end as change,
    cell,
    earlier.content as before,
    later.content as after
from earlier_row as earlier
full join later_row as later using (cell)
where earlier.content is distinct from later.content
order by all
