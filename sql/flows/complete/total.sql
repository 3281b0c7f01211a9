-- What is known of each area's totals, before any regression (section 4.1 and its footnote 2). A total is harmonised
-- if all its flows are, and no known total takes the place of such a one. `own_system` and `own_world` are estimates
-- from the area's own figures, which come after known totals and before the regressions.
-- Grain: geo, direction, year. Persons per year; NULL where unknown.
-- Reads: calendar, ceiling, cell_side, input.flow_covariate, input.flow_total
with
    summed as (
        select
            geo,
            direction,
            year,
            last_year,
            coalesce(sum(n order by n) filter (is_inside), 0) as harmonised_part,
            if(bool_and(n is not null) filter (is_inside), harmonised_part, null) as harmonised_system,
            if(bool_and(is_inside), 0, any_value(n) filter (not is_inside)) as harmonised_world,
            if(
                bool_and(coalesce(n, carried) is not null) filter (is_inside),
                harmonised_part + sum(carried order by carried) filter (is_inside),
                null
            ) as carried_system,
            any_value(carried) filter (not is_inside) as carried_world,
            any_value(with_missing) as world_with_missing,
            any_value(at_least) as named_world
        from cell_side
        group by geo, direction, year, last_year
    ),
    given_in_year as (
        select geo, direction, partner, calendar.year, n, share
        from input.flow_total as given
        inner join
            calendar on coalesce(calendar_year between given.year and coalesce(given.last_year, given.year), true)
        qualify
            row_number() over (partition by geo, direction, partner, calendar.year order by given.year nulls last) = 1
    ),
    given as (
        select
            geo,
            direction,
            year,
            max(n) filter (partner = 'system') as given_system,
            max(n) filter (partner = 'world') as given_world,
            max(n) filter (partner = 'all') as given_all,
            max(share) as world_share
        from given_in_year
        anti join ceiling using (geo, direction, year)
        group by all
    ),
    terms as (
        select count(distinct covariate) as covariates, (select count(distinct year) from calendar) as years
        from input.flow_covariate
    ),
    known as (
        select
            *,
            coalesce(harmonised_world, given_world) as known_world,
            coalesce(
                harmonised_system, given_system, given_all - known_world, given_all * (1 - world_share)
            ) as known_system,
            coalesce(given_world, given_all, world_share) is not null as has_world_total
        from summed
        left join given using (geo, direction, year)
        cross join terms
    ),
    others as (
        select
            *,
            covariates > 0
            and count(*) filter (harmonised_world > 0) over (partition by direction) > covariates + years
            and count(*) filter (harmonised_world > 0) over same_year > 0 as can_predict_world,
            sum(known_system + 0 * known_world order by geo) over same_year
            / nullif(sum(known_system + known_world order by geo) over same_year, 0) as usual_share
        from known
        window same_year as (partition by direction, year)
    )
select
    * exclude (covariates, years, can_predict_world, usual_share),
    if(
        known_system is null,
        coalesce(carried_system, if(covariates = 0 and not $poisson, given_all * usual_share, null)),
        null
    ) as own_system,
    case
        when harmonised_world is not null or has_world_total
        then null
        when world_with_missing is not null
        then 'remainder'
        when carried_world is not null
        then 'other_years'
        when named_world is not null and not can_predict_world
        then 'named_partners'
    end as own_world_basis,
    if(own_world_basis is null, null, coalesce(world_with_missing, carried_world, named_world)) as own_world,
    coalesce(known_system, own_system) is null as wants_system,
    coalesce(known_world, world_share, own_world) is null
    and (given_all is null or wants_system and not $poisson) as wants_world,
    coalesce(harmonised_system + given_system, harmonised_world + coalesce(given_world, world_share)) is not null
    or given_world + world_share is not null
    or given_all + coalesce(harmonised_system, given_system) + coalesce(known_world, world_share)
    is not null as has_unused
from others
