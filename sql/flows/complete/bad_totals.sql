-- The known totals that cannot be read.
-- Reads: area, input.flow_total
select
    concat_ws(', ', 'geo=' || geo, 'year=' || period_name(year, last_year), 'direction=' || direction) as cell,
    case
        when geo not in (from area)
        then 'this is not an area of the matrix; list the areas in input.flow_area'
        when (n is null) = (share is null)
        then 'give either n or share'
        when share is not null and partner <> 'world'
        then 'only the partner world can have a share'
        when share = 1
        then 'a share of 1 leaves no flows within the system; give n instead'
    end as problem
from input.flow_total
where problem is not null
