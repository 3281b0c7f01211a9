-- An area's population changes slowly. The residual is its growth per year since the year given before.
-- Grain: geo, year, for areas of at least $least_persons in either year.
-- Reads: input.population
with
    total as (select geo, year, sum(n) as n from input.population group by all),
    paired as (
        select *, lag(n) over series as earlier_n, lag(year) over series as earlier_year
        from total
        window series as (partition by geo order by year)
    )

select
    printf('geo=%s: %.0f in %d, %.0f in %d', geo, earlier_n, earlier_year, n, year) as cell,
    pow(n / earlier_n, 1 / (year - earlier_year)) - 1 as residual
from paired
where
    earlier_n > 0
    and greatest(n, earlier_n) >= $least_persons
    and coalesce(year >= $since, true)
    and (len($areas::varchar[]) = 0 or list_contains($areas::varchar[], geo))
