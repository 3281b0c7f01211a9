-- The calendar years of `dated`, grouped into the longest periods within which no row begins or ends.
-- Grain: calendar_year. A period is `year` to `last_year`, which is NULL for a single year.
-- Reads: dated
with
    spans as (select distinct year, coalesce(last_year, year) as last_year from dated),
    breaks as (
        select year
        from spans
        union
        select last_year + 1
        from spans
    ),
    pieces as (select year, lead(year) over (order by year) - 1 as last_year from breaks)
select unnest(years_of(year, last_year)) as calendar_year, year, nullif(last_year, year) as last_year
from pieces
semi join spans on pieces.year between spans.year and spans.last_year
