-- A number for each combination of $keys and scenario, and the rows under those numbers. Grain: series, period, age
-- group. Columns that the rows lack are NULL, and an undated row has the year -1.
--
-- `depth` is that of the scenario which gives the rows, and `layer` that of the first one to give such keys, whose
-- series is the `family`. A base series stands by itself. The others are laid over what they inherit, cell by cell.
-- Reads: input_row
create or replace temp view listed as
select * replace (coalesce(layer, 0) as layer, coalesce(depth, 0) as depth), age is not null as has_age
from (
    from input_row
    union all by name
    select null::integer as year, null::integer as last_year, null::varchar as age, 0 as layer, 0 as depth, null::integer as input_id where false
);

create or replace table series as
select *, min(series) over (partition by $keys) as family, depth = 0 or (depth = layer and not $are_rates) as is_base
from (
    select
        (row_number() over (order by $keys, depth))::int as series,
        (dense_rank() over (order by $calendar, depth))::int as calendar,
        *
    from (select distinct $keys, depth from listed)
);

create or replace table given as
select series, calendar, coalesce(year, -1) as year, coalesce(last_year, year, -1) as last_year, age, $value as value, input_id
from listed
inner join series on $same and listed.depth = series.depth;

-- The bounds of each age label in `given`, parsed once per label. `oldest` is NULL for an open group.
create or replace table age_bound as
select age, first_age(age) as youngest, last_age(age) as oldest
from (select distinct age from given)
where age is not null;
