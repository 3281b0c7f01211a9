-- What is known of each area's totals, before any regression (section 4.1 and its footnote 2). A total is harmonised
-- if all its flows are, and no known total takes the place of such a one.
-- Grain: geo, direction, year. Persons per year; NULL where unknown.
-- Reads: calendar, cell_side, input.flow_total
with
    summed as (
        select
            geo,
            direction,
            year,
            last_year,
            coalesce(sum(n order by n) filter (is_inside), 0) as harmonised_part,
            if(bool_and(n is not null) filter (is_inside), harmonised_part, null) as harmonised_system,
            if(bool_and(is_inside), 0, any_value(n) filter (not is_inside)) as harmonised_world
        from cell_side
        group by geo, direction, year, last_year
    ),
    given_in_year as (
        select geo, direction, partner, calendar.year, n, share
        from input.flow_total as given
        inner join
            calendar on coalesce(calendar_year between given.year and coalesce(given.last_year, given.year), true)
        qualify
            row_number() over (partition by geo, direction, partner, calendar_year order by given.year nulls last) = 1
    ),
    given as (
        select
            geo,
            direction,
            year,
            avg(n order by n) filter (partner = 'system') as given_system,
            avg(n order by n) filter (partner = 'world') as given_world,
            avg(n order by n) filter (partner = 'all') as given_all,
            avg(share order by share) as world_share
        from given_in_year
        group by all
    )
select
    *,
    coalesce(harmonised_world, given_world) as known_world,
    coalesce(harmonised_system, given_system, given_all - known_world, given_all * (1 - world_share)) as known_system,
    known_system is null as wants_system,
    coalesce(known_world, given_all - known_system, world_share) is null as wants_world,
    coalesce(harmonised_system + given_system, harmonised_world + coalesce(given_world, world_share)) is not null
    or given_all + coalesce(harmonised_system, given_system) + coalesce(known_world, world_share)
    is not null as has_unused
from summed
left join given using (geo, direction, year)
