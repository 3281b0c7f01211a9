-- The components for each year of the matrix: given ones before observed ones, and for a year without either the
-- nearest that has one, or the earlier of two (sections 6.1 and 7.1). A period has the mean of its years.
-- Grain: component, direction, geo, year, sex, age, citizenship.
-- Reads: calendar, observed, supplied
with
    candidates as (
        select *, 'flow_profile' as basis
        from observed
        where value is not null
        union all by name
        select
            * exclude (letters),
            if(geo is null, '', area_letter(direction)) || letters as component,
            'flow_component' as basis
        from supplied
    ),
    available as (select *, (component, direction, geo) as series from candidates),
    nearest as (
        select
            series,
            calendar.*,
            first(
                offered order by abs(offered.year - calendar_year), offered.year, offered.basis = 'flow_profile'
            ) as pick
        from (select distinct series, year, basis from available) as offered
        cross join calendar
        group by all
    )
select
    available.* exclude (year, value, basis, series),
    nearest.year,
    last_year,
    avg(value order by calendar_year) as value,
    if(bool_or(available.year <> calendar_year), 'nearest_year', min(available.basis)) as basis
from nearest
inner join
    available
    on available.series is not distinct from nearest.series
    and available.year = nearest.pick.year
    and available.basis = nearest.pick.basis
group by all
