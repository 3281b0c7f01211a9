-- Each series of `given` in each calendar year: interpolated between its years, constant beyond them, and taken from
-- its row without a year only if it has no other. An empty origin or destination stands for all.
-- Grain: origin, destination, covariate, year; the mean over the years of a period.
-- Reads: calendar, given
with
    series as (select *, (origin, destination, covariate) as series from given),
    given_year as (select series, unnest(years_of(year, last_year)) as at_year, value from series),
    wanted as (select distinct series, origin, destination, covariate, calendar.* from series cross join calendar),
    undated as (select series, value as always from series where year is null),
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
        left join undated using (series)
        asof left join given_year as earlier on wanted.series = earlier.series and calendar_year >= earlier.at_year
        asof left join given_year as later on wanted.series = later.series and calendar_year <= later.at_year
    )
select origin, destination, covariate, year, avg(value order by calendar_year) as value
from yearly
group by all
