-- How large a file's figures are, as it gives them. Only its first rows are read, so that a large file costs no more.
-- Reads: cells, long
-- name: figures
select
    count(*),
    median(abs(figure)),
    max(abs(figure)),
    avg((figure != round(figure))::integer),
    bool_and(figure = round(figure, 3))
from (select $figure as figure from cells limit $most)
;

-- name: by_age
select age, avg($figure)
from (from cells limit $most)
group by age
;

-- name: sums
-- The least and the greatest sum of the rows that share `$cell`, and the fewest such rows.
select min(total), max(total), min(parts)
from (select fsum($figure) as total, count(*) as parts from (from cells limit $most) group by $cell)
;

-- name: by_area
select geo, fsum($figure)
from cells
where year = (select max(year) from cells)
group by geo
;

-- name: by_label
-- Of every row, and before the figures are read in earnest: marks between thousands are left out.
select $label, fsum(try_cast(regexp_replace($cell, '[\pZ,.\x27](\d{3})\b', '\1', 'g').replace(',', '.') as double))
from long
group by all
;
