-- The known totals that are smaller than their harmonised flows.
-- Reads: total
select
    concat_ws(', ', 'geo=' || geo, 'year=' || period_name(year, last_year), 'direction=' || direction) as cell,
    format(
        'this leaves {:.1f} persons within the system, but the harmonised flows alone are {:.1f}',
        known_system,
        harmonised_part
    ) as problem
from total
where relative_gap(known_system, harmonised_part) < -1e-12
