-- A number for each combination of $keys, and the rows under those numbers. Grain: series, period, age group.
-- Columns that the rows lack are NULL, and an undated row has the year -1.
-- Reads: input_row
create or replace temp view listed as
select * replace (coalesce(layer, 0) as layer), age is not null as has_age
from (
    from input_row
    union all by name
    select null::integer as year, null::integer as last_year, null::varchar as age, 0 as layer, null::integer as input_id where false
);

create or replace table series as
select (row_number() over (order by $keys))::int as series, (dense_rank() over (order by $calendar))::int as calendar, *
from (select distinct $keys from listed);

create or replace table given as
select series, calendar, coalesce(year, -1) as year, coalesce(last_year, year, -1) as last_year, age, $value as value, input_id
from listed
inner join series on $same;

-- The bounds of each age label in `given`, parsed once per label. `oldest` is NULL for an open group.
create or replace table age_bound as
select age, first_age(age) as youngest, last_age(age) as oldest
from (select distinct age from given)
where age is not null;
