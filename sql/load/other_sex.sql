-- In a file that gives both sexes together and one of them, the other sex is the difference. It takes the place of the
-- total, which could check nothing. A total without its part stays a total.
-- Grain: the total's row.
-- Reads: cells, labelled
update cells
set $key = $other, $figure = round(cells.$figure - parts.figure, 9)
from
    (
        select whole.id, part.figure
        from labelled as whole
        inner join labelled as part using (cell)
        where whole.label = 'TOTAL' and part.label != 'TOTAL'
    ) as parts
where cells._id = parts.id
