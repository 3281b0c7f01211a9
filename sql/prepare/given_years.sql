-- What the given years of base series leave out.
-- Reads: given, series, single_age, year_weight
-- name: undated_ages
-- The undated rate of each age that a given year does not list. Grain: series, year, age.
with
    mixed as (
        select series
        from given
        semi join (from series where is_base) using (series)
        group by series
        having min(year) < 0 and max(year) > 0
    ),

    dated as (
        select series, age, unnest(range(year, last_year + 1))::integer as year
        from single_age
        where year > 0 and series in (from mixed)
    )

select series, calendar, given_year.year, given_year.year as last_year, age, value
from (select * exclude (year, last_year) from single_age where year < 0 and age is not null) as undated
inner join (select distinct series, year from dated) as given_year using (series)
anti join dated using (series, year, age)
;

-- name: incomplete
-- Given years that list at most $most_cells of the cells of the one before or after, and lack a tenth of its sum.
-- Grain: calendar, year, for those from which a year of the run takes its values.
with
    period as (
        select calendar, year, count(*) as cells, sum(abs(value)) as total, min(series) as series
        from single_age
        where calendar in (select calendar from series where is_base)
        group by calendar, year
    ),

    pair as (
        select calendar, series, year, other.year as other_year, other.total
        from
            (
                select *, unnest([lag(period) over by_year, lead(period) over by_year]) as other
                from period
                window by_year as (partition by calendar order by year)
            )
        where year > 0 and cells < other.cells and cells <= $most_cells * other.cells and other.total > 0
    ),

    lacking as (
        select pair.* exclude (calendar), pair.calendar as pair_calendar, sum(abs(theirs.value)) / pair.total as share
        from pair
        inner join single_age as theirs on pair.calendar = theirs.calendar and pair.other_year = theirs.year
        anti join single_age as own on theirs.series = own.series and pair.year = own.year and theirs.age = own.age
        group by pair.calendar, pair.series, pair.year, pair.other_year, pair.total
    )

select concat_ws(', ', $label, 'year=' || year) as cell, max(share) as share
from lacking
inner join series using (series)
where share > 0.1 and (pair_calendar, year) in (select (calendar, period_start) from year_weight where weight > 0)
group by all
order by all
;

-- name: gaps
-- Whether a series of persons is missing from a period that its area has. One row.
with
    of_series as (select series, calendar, count(distinct(year, last_year)) as periods from given group by all),

    of_area as (select calendar, count(distinct(year, last_year)) as periods from given group by all)

select count(*) > 0
from of_series
inner join of_area using (calendar)
where of_series.periods < of_area.periods and calendar in (select calendar from series where is_base)
;

-- name: interruptions
-- The first and the last year of dated rows that break into undated ones after the run's start.
select distinct min(year) filter (year > 0) as since, max(last_year)
from given
where calendar in (select calendar from series where is_base)
group by calendar
having min(year) < 0 and since > $first_year
order by all
;
