-- The components for each year of the matrix: the given or the observed ones, whichever come from the nearer year or
-- the earlier of two, and the given ones if the year is the same (sections 6.1 and 7.1). A period has the mean of its
-- years.
-- Grain: component, direction, geo, year, sex, age, citizenship.
-- Reads: calendar, observed, supplied
with
    given as (
        select * exclude (letters), if(geo is null, '', area_letter(direction)) || letters as component from supplied
    ),
    candidates as (
        select *, 'flow_profile' as basis
        from observed
        where value is not null
        union all by name
        select given.* exclude (year), given.year as from_year, calendar_year as year, 'flow_component' as basis
        from given
        cross join calendar
    ),
    chosen as (
        from candidates
        qualify
            rank() over (
                partition by component, direction, geo, year
                order by abs(from_year - year), from_year, basis = 'flow_profile'
            )
            = 1
    )
select
    chosen.* exclude (year, from_year, value, basis),
    calendar.year,
    last_year,
    avg(value order by calendar_year) as value,
    if(bool_or(from_year <> calendar_year), 'nearest_year', min(chosen.basis)) as basis
from chosen
inner join calendar on calendar_year = chosen.year
group by component, direction, geo, sex, age, citizenship, calendar.year, last_year
