-- Each series of `given` in each calendar year: interpolated between its years, constant beyond them, and taken from
-- its row without a year only if it has no other. An empty origin or destination stands for all.
-- Grain: origin, destination, covariate, year; the mean over the years of a period.
-- Reads: calendar, given
with
    given_year as (
        select origin, destination, covariate, unnest(years_of(year, last_year)) as at_year, value from given
    ),
    wanted as (
        from
            (
                select origin, destination, covariate, any_value(value) filter (year is null) as always
                from given
                group by all
            )
        cross join calendar
    ),
    yearly as (
        select
            wanted.*,
            coalesce(
                earlier.value
                + (later.value - earlier.value)
                * (calendar_year - earlier.at_year)
                / nullif(later.at_year - earlier.at_year, 0),
                earlier.value,
                later.value,
                always
            ) as value
        from wanted
        asof left join
            given_year as earlier
            on wanted.origin = earlier.origin
            and wanted.destination = earlier.destination
            and wanted.covariate = earlier.covariate
            and calendar_year >= earlier.at_year
        asof left join
            given_year as later
            on wanted.origin = later.origin
            and wanted.destination = later.destination
            and wanted.covariate = later.covariate
            and calendar_year <= later.at_year
    )
select origin, destination, covariate, year, avg(value order by calendar_year) as value
from yearly
group by all
