-- Whether a series of persons is missing from a period that its area has. One row.
-- Reads: given
with
    of_series as (select series, calendar, count(distinct(year, last_year)) as periods from given group by all),

    of_area as (select calendar, count(distinct(year, last_year)) as periods from given group by all)

select count(*) > 0
from of_series
inner join of_area using (calendar)
where of_series.periods < of_area.periods
