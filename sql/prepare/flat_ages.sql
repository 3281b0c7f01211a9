-- Rates at single ages: a rate holds at every age of its group. Grain: series, period, age (NULL for all ages).
-- A closed group that reaches the top age speaks for all older people too.
-- Reads: age_bound, given
select series, calendar, year, last_year, unnest(range(youngest, least(oldest, $top_age) + 1))::integer as age, value
from given
inner join age_bound using (age)
union all
select series, calendar, year, last_year, null, value
from given
where age is null
