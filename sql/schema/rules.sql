-- The rows of a relation that break the rules of its table. Each query names a cell and its problem.
-- name: row_problems
select $cell as cell, $problem as problem
from $relation
;

-- name: duplicates
select $cell as cell, concat('the same key stands in ', count(*), ' rows; keep one') as problem
from $relation
group by $keys
having count(*) > 1
;

-- name: every_row
select distinct $cell as cell, $problem as problem
from $relation
;

-- name: first_problems
select cell, problem, count(*) over () as problems
from $relation
where problem is not null
order by all
limit 5
;
