-- What the notes and warnings of the completion name.
-- Reads: area, beyond, calendar, input.flow_association, input.flow_covariate, input.flow_pair_covariate
-- Reads: input.flow_total, input.known_flow, listed_flow, margin, named_place, output.flow, output.flow_adjusted
-- Reads: output.flow_total, total, unlisted
-- name: unlisted_areas
from named_place
where is_area(geo) and geo not in (from area)
;

-- name: aggregates
select geo
from named_place
where regexp_full_match(geo, 'N?EU(\d\d.*)?|EA\d\d|EEA(\d\d.*)?|EFTA')
;

-- name: unknown_partners
select flow_name(origin, destination, null)
from input.known_flow
where is_unknown(origin) or is_unknown(destination)
;

-- name: outside_reporters
select if(reported_by = 'receiving', destination, origin) as geo
from output.flow_adjusted
where geo not in (from area)
;

-- name: unmatched_codes
with
    codes as (
        select geo, 'input.flow_covariate' as place
        from input.flow_covariate
        union
        select unnest([origin, destination]), 'input.flow_pair_covariate'
        from input.flow_pair_covariate
        union
        select unnest([origin, destination]), 'input.flow_association'
        from input.flow_association
    )
select geo || ' in ' || place
from codes
where geo not in (from area) and not (is_area(geo) and geo in (from named_place))
;

-- name: unmatched_years
select concat_ws(' ', geo, direction, period_name(given.year, given.last_year))
from input.flow_total as given
anti join calendar on calendar_year between given.year and coalesce(given.last_year, given.year)
where given.year is not null
;

-- name: cut_periods
select period_name(flow.year, flow.last_year)
from (select distinct year, last_year from listed_flow) as flow
semi join
    input.flow_total as given
    on given.year between flow.year + 1 and flow.last_year
    or coalesce(given.last_year, given.year) between flow.year and flow.last_year - 1
;

-- name: raised_totals
select geo || ' ' || direction
from margin
where wants_system and initial_system = harmonised_part
;

-- name: unused_totals
select geo || ' ' || direction
from total
where has_unused
;

-- name: unequal_totals
select format('{} (by {:.1f})', period_name(year, last_year), abs(gap))
from margin
where least_certainty = 3 and abs(gap) > 1e-9 * known_size
;

-- name: usual_shares
select geo || ' ' || direction
from output.flow_total
where basis = 'usual_share'
;

-- name: other_years
select period_name(year, last_year) || ' (' || count(*) || ' flows)'
from output.flow
where basis = 'other_years'
group by year, last_year
;

-- name: borrowed_years
select period_name(year, last_year)
from output.flow
group by year, last_year
having count(*) filter (basis = 'other_years') > count(*) filter (status = 'harmonised')
;

-- name: named_partners
select geo || ' ' || direction
from total
where own_world_basis = 'named_partners'
;

-- name: reduced_world
select geo || ' ' || direction
from unlisted
;

-- name: exceeded_world
with
    held as (
        select geo, direction, year, sum(flow.n) as held
        from unlisted
        inner join output.flow as flow using (origin, destination, year)
        group by all
    )
select geo || ' ' || direction
from beyond
left join held using (geo, direction, year)
where basis <> 'known_flow' and relative_gap(coalesce(held, 0) + coalesce(named, 0), whole) > 1e-9
;

-- name: without_intervals
select basis
from output.flow
where status = 'estimated' and upper is null
