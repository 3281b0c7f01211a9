-- What a scenario's change is about to do to a prepared table.
-- name: effect
-- Whether it matches a row, whether it alters one, and the $tests of its codes. One row.
select
    bool_or($condition),
    bool_or(case when $condition then cast_to_type($expression, $column) is distinct from $column end),
    $tests
from $changed
;

-- name: per_cell
-- If a change to persons is no mere factor, so that it would fill an empty cell, the area and year whose total moves
-- the most, in words.
with
    matching as (from $changed where $condition),

    total as (
        select $area as area, year, $apart, count(*) as cells, sum(n) as before, sum(($expression)::double) as after
        from matching
        group by all
    )

select format('the {} cells of {} in {} sum to {:,.0f} in place of {:,.0f}', cells, area, year, after, before)
from total
where
    cells > 1 and exists (from (select * replace (0::double as n) from matching) where try(($expression)::double) != 0)
order by round(abs(after - before), 3) desc, area, year, before
limit 1
;
