-- What the harmonisation and the completion ask for their refusals and notes.
-- Reads: cell, design, output.flow, predicted, regression_case, support, total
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
