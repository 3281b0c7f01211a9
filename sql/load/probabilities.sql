-- Probabilities of dying, in the column `rate`, become central rates. With a constant hazard over the $years that a
-- probability q covers, the rate is -ln(1 - q) / years (Preston, Heuveline and Guillot 2001, chapter 3).
-- Grain: a row of the file. NULL where q is 1, or covers an open group.
-- Reads: cells, labelled
-- name: range
select min(rate), max(rate)
from cells
;

-- name: convert
update $rows set rate = case when rate * $scale < 1 - 1e-12 then abs(ln(1 - rate * $scale)) / ($years) end;

-- name: carry_on
-- From the age $first, a row without a rate takes that of the nearest younger age.
update cells set rate = carried.rate
from (
    select id, figure, last_value(figure ignore nulls) over (partition by cell order by first_age(label)) as rate
    from labelled
) as carried
where cells._id = carried.id and carried.figure is null and first_age(cells.age) >= $first;
