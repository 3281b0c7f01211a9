-- The reports with a known partner, cut into common periods (de Beer et al. 2009, section 2.2).
-- Grain: reported_by, origin, destination, year. Persons per year.
-- Reads: calendar, input.reported_flow
select
    reported_by,
    origin,
    destination,
    if(reported_by = 'sending', origin, destination) as geo,
    if(reported_by = 'sending', 'emigration', 'immigration') as direction,
    calendar.year,
    calendar.last_year,
    count(*) as years,
    any_value(n) as n
from input.reported_flow as given
inner join calendar on calendar_year between given.year and coalesce(given.last_year, given.year)
where origin <> destination and not is_unknown(if(reported_by = 'sending', destination, origin))
group by all
