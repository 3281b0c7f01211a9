-- What the steps of the flow matrices ask for their refusals and notes.
-- Reads: age_piece, age_split, age_table, calendar, cell, design, exposure, input.flow_component, input.flow_profile
-- Reads: output.flow, output.flow_component, place, predicted, profile, regression_case, support, thin_split, total
-- name: overlapping_periods
select $cell as cell, 'another row covers some of these years; keep one' as problem
from $given
qualify year <= lag(coalesce(last_year, year)) over (partition by $series order by year)
;

-- name: totals_below_their_flows
select
    concat_ws(', ', 'geo=' || geo, 'year=' || period_name(year, last_year), 'direction=' || direction) as cell,
    format(
        'this leaves {:.1f} persons within the system, but the harmonised flows alone are {:.1f}',
        known_system,
        harmonised_part
    ) as problem
from total
where relative_gap(known_system, harmonised_part) < -1e-12
;

-- name: negative_flows
select
    flow_name(origin, destination, period_name(year, last_year)) as cell,
    format(
        'the flows within the system exceed the total for all partners by {:.1f}; check it, or give the system''s too',
        - n
    ) as problem
from output.flow
where n < 0
union all
select
    flow_name(origin, destination, period_name(year, flow.last_year)),
    format(
        'this leaves {:.1f} persons for the world, but the partners named outside the matrix alone have {:.1f}',
        flow.n,
        at_least
    )
from output.flow as flow
inner join cell using (origin, destination, year)
where flow.n >= 0 and flow.basis = 'flow_total' and relative_gap(flow.n, at_least) < -1e-9
;

-- name: impossible_predictions
select
    concat_ws(', ', origin, nullif(destination, ''), year) as cell,
    format('the regression {} predicts {:g}; look for a covariate in another unit', model, predicted) as problem
from predicted
where not predicted between 1e-12 and 1e10
;

-- name: zero_observations
select model || ' (' || count(*) || ')'
from regression_case
semi join design using (model)
where observed = 0
group by model
;

-- name: thin_factors
select format('{} {} (flows: {}, persons: {:.0f})', geo, direction, flows, persons)
from support
where
    least(persons, partner_persons) < $fewest_persons
    or persons < $least_share * scaled_persons
    or flows = 1
    and (select count(distinct geo) from support) > 2
;

-- name: split_ages
select distinct geo
from age_table
semi join (from age_piece where piece <> age) using (age)
where geo is not null
;

-- name: assumed_splits
select age
from age_split
where is_assumed and share < 1
;

-- name: thin_splits
select format('{} (by {:.0f})', age, persons)
from thin_split
;

-- name: partial_tables
-- The profiles that are passed over for a more detailed one with over twice as many migrants.
with sizes as (select direction, geo, year, letters, sum(value) as size from profile group by all)
select part.geo || ' ' || part.direction
from sizes as part
inner join sizes as whole using (direction, geo, year)
where
    part.letters <> ''
    and list_has_all(string_split(whole.letters, ''), string_split(part.letters, ''))
    and part.size > 0
    and part.size < whole.size / 2
;

-- name: unknown_areas
select geo
from input.flow_profile
where geo not in (from place)
union
select geo
from input.flow_component
where geo not in (from place)
;

-- name: empty_profiles
select geo
from profile
group by geo, direction, year, letters
having max(value) = 0
;

-- name: areas_without_components
from place
anti join output.flow_component using (geo)
;

-- name: years_without_components
select period_name(year, last_year)
from output.flow_component
where basis = 'nearest_year'
;

-- name: missing_breakdowns
with
    wanted(letter, way, name) as (
        values
            ('A', null, 'age'),
            ('S', null, 'sex'),
            ('C', 'immigration', 'citizenship of immigrants'),
            ('C', 'emigration', 'citizenship of emigrants')
    )
select name
from wanted
anti join output.flow_component on component = letter and direction is not distinct from way
;

-- name: years_without_population
select calendar_year
from calendar
cross join (select distinct geo from exposure) as areas
anti join exposure on exposure.geo = areas.geo and exposure.year = calendar_year
;

-- name: unlike_populations
-- Assumed: a twentieth of the person-years is more than the oldest ages can account for.
select geo || ' ' || year
from exposure
group by geo, year
having sum(exposure) filter (ends_given < ends) > sum(exposure) / 20
