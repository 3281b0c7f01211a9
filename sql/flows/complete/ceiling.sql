-- Totals for all partners in a matrix without the world. Such a total holds migrants whom the matrix lacks, so it is
-- only a ceiling for the flows within the system. Grain of `ceiling`: geo, direction, year. Persons per year.
-- Reads: all_partners, cell_side, output.flow_total, total
-- name: none
create or replace table ceiling (geo text, direction text, year integer, n double);

-- name: found
-- If every total is known, and immigration equals emigration to within $closed_gap, the system is taken as closed.
with
    years as (
        select
            year,
            count(known_system) = count(*)
            and abs(sum(if(direction = 'immigration', 1, -1) * known_system order by geo, direction))
            <= $closed_gap * sum(known_system order by geo, direction) / 2 as is_closed
        from total
        group by year
    )
select geo, direction, year, given_all as n, is_closed
from total
inner join years using (year)
where
    given_all is not null
    and coalesce(harmonised_system, given_system) is null
    and direction not in (select direction from cell_side where not is_inside)
;

-- name: exceeded
-- A ceiling that the estimates exceed becomes a total within the system.
delete from ceiling
using output.flow_total as found
where
    (ceiling.geo, ceiling.direction, ceiling.year) = (found.geo, found.direction, found.year)
    and relative_gap(found.n, ceiling.n) > 1e-9
;

-- name: closed
select geo || ' ' || direction
from all_partners
where is_closed
;

-- name: taken_whole
select geo || ' ' || direction
from all_partners
anti join ceiling using (geo, direction, year)
where not is_closed
;

-- name: left_over
select format('{} {} {} ({:.0f})', geo, direction, period_name(year, last_year), ceiling.n - found.n)
from ceiling
inner join output.flow_total as found using (geo, direction, year)
where relative_gap(found.n, ceiling.n) < -1e-9
