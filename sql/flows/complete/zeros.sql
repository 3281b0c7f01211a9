-- Estimates of zero under a known total. Scaling would keep them at zero, however many more the total has.
-- Reads: cell, cell_side, estimate, margin, output.flow, pair
-- name: raise
-- Where a total exceeds its estimated flows, a zero counts as half a person (an assumption: Jeffreys' prior for a
-- count). A zero that the user gives, as an offset or an association, stays. Persons per year.
update estimate
set n = 0.5
from
    (
        with
            sides as (
                select *, unnest([origin, destination]) as geo, unnest(['emigration', 'immigration']) as direction
                from estimate
            ),
            short as (
                select origin, destination, year
                from sides
                inner join margin using (geo, direction, year)
                qualify relative_gap(sum(n order by n) over (partition by geo, direction, year), known_rest) < -1e-9
            )
        select origin, destination, year
        from pair
        semi join short using (origin, destination, year)
        where pattern > 0 and association is distinct from 0
    ) as free
where (estimate.origin, estimate.destination, estimate.year) = (free.origin, free.destination, free.year) and n = 0
;

-- name: raised
select origin || ' to ' || destination
from output.flow as flow
inner join cell using (origin, destination, year)
where is_inside and carried = 0 and flow.n > 0
;

-- name: thin_shares
-- Assumed: under 100 persons say little about how a total of ten times as many, and of 100 or more, is shared.
select geo || ' ' || direction
from cell_side
inner join margin using (geo, direction, year)
where is_inside and n is null
group by geo, direction, year, known_rest
having
    count(*) > 1 and count(carried) = count(*) and sum(carried) < 100 and known_rest >= greatest(10 * sum(carried), 100)
