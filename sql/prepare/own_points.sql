-- A scenario's rows within a family of series. Each cell that they name gets the points through which its values go,
-- and every other cell stays as it is inherited. Grain of `point`: cell, year.
-- Reads: filled, given, own_row, series, single_age
-- name: versions
-- A row for each scenario up to $depth that gives a key. With $in_place, the first of them has the last one's value.
select
    * exclude (versions, version, own) replace (
        version.value as $value, if(version = own[-1] or $in_place, input_id, null) as input_id
    ),
    version.depth as depth
from
    (
        select *, unnest(if($in_place, [{'depth':own[1].depth, 'value':own[-1].value}], own)) as version
        from
            (
                select
                    *, list_filter(coalesce(versions, [{'depth':0, 'value':$value}]), lambda v:v.depth <= $depth) as own
                from own_row
            )
    )
where version.depth is not null
;

-- name: inherited
-- The points of the base series. Its undated value stands at the run's start, and on both sides of its given years.
create or replace table own_cell as
select row_number() over () as cell, *
from (select distinct family, age from single_age inner join series using (series) where not is_base);

create or replace table point as
with
    calendar_year as (select distinct calendar, unnest(range(year, last_year + 1)) as year from given),

    base_value as (
        select cell, unnest(range(year, last_year + 1)) as year, value
        from own_cell
        inner join single_age on own_cell.family = single_age.series and own_cell.age is not distinct from single_age.age
    ),

    listed_year as (
        select cell, year, depth, coalesce(value, if($unlisted_is_zero, 0, null)) as value
        from own_cell
        inner join series on own_cell.family = series.series and is_base
        inner join calendar_year using (calendar)
        left join base_value using (cell, year)
        where not $are_rates or cell in (select cell from base_value)
    ),

    undated as (
        select
            cell,
            depth,
            max(value) filter (year < 0) as value,
            min(year) filter (year > 0) - 1 as before,
            max(year) filter (year > 0) + 1 as after
        from listed_year
        group by cell, depth
    )

select cell, year, value, depth, 'dated' as kind, true as is_base
from listed_year
where year > 0 and value is not null
union all
select cell, unnest([before, after]), value, depth, 'undated', true
from undated
where value is not null and before is not null
union all
select cell, $first_year, value, depth, 'start', true
from undated
where value is not null and not coalesce($first_year between before and after, false);

create or replace table in_baseline as
select distinct cell
from point
where depth = 0
;

-- name: laid
-- Adds the points of the scenario at $depth. An undated row takes the place of all that is inherited, but for the years
-- that the base gives beside an undated row of its own.
create or replace table own_point as
select cell, unnest(range(year, last_year + 1)) as year, value
from single_age
inner join series using (series)
inner join own_cell on series.family = own_cell.family and single_age.age is not distinct from own_cell.age
where depth = $depth and not is_base;

delete from point
where
    cell in (select cell from own_point where year < 0)
    and not (cell in (select cell from point where kind = 'undated') and (is_base or kind != 'dated'))
;

update point set value = own_point.value, depth = $depth, is_base = false
from own_point
where point.cell = own_point.cell and own_point.year < 0 and kind != 'dated';

insert into point
select cell, $first_year, value, $depth, 'start', false
from own_point
where year < 0 and cell not in (select cell from point);

delete from point
where
    (cell, year) in (select (cell, year) from own_point)
    or (kind = 'start' and cell in (select cell from own_point where year between 0 and $first_year))
;

insert into point
select cell, year, value, $depth, 'dated', false
from own_point
where year > 0
;

-- name: filled
-- Puts the cells' values in `filled`: linear between two points, and held beyond the ends. Before the first point of a
-- cell that inherits none, a rate has the year in which it is to be reached, and any other figure has no row.
create or replace table own_value as
with
    stretch as (
        select
            *,
            lead({'year':year, 'value':value, 'depth':depth, 'is_base':is_base, 'kind':kind}) over by_year as next,
            lag(year) over by_year is null as is_first,
            kind != 'dated' or cell in (from in_baseline) as has_origin,
            bool_or(kind = 'dated') over (partition by cell) as is_dated
        from point
        window by_year as (partition by cell order by year)
    ),

    spanned as (
        select
            *,
            unnest(
                range(
                    if(is_first, $first_year, greatest(year, $first_year)), least(next.year, $last_year + 1)
                )
            ) as run_year
        from stretch
    )

select
    family as series,
    run_year::integer as year,
    age,
    value + coalesce((next.value - value) * greatest(run_year - spanned.year, 0) / (next.year - spanned.year), 0) as value,
    is_dated,
    run_year = spanned.year and kind = 'dated' as is_given,
    if(run_year > spanned.year, greatest(depth, next.depth), depth) as given_by,
    if(run_year < spanned.year and not has_origin, spanned.year, null) as reached_in,
    [
        {'depth':depth, 'year':if(kind = 'dated', spanned.year, -1)},
        if(run_year > spanned.year, {'depth':next.depth, 'year':if(next.kind = 'dated', next.year, -1)}, null)
    ] as points
from spanned
inner join own_cell using (cell)
where not (is_base and (run_year <= spanned.year or coalesce(next.is_base, true)));

delete from filled
where series in (select series from series where not is_base)
;

-- Whether a cell counts as dated, and so as more specific, is inherited too.
update own_value set is_dated = filled.is_dated
from filled
where (own_value.series, own_value.year) = (filled.series, filled.year) and own_value.age is not distinct from filled.age;

delete from filled
using own_value
where
    (own_value.series, own_value.year) = (filled.series, filled.year) and own_value.age is not distinct from filled.age
;

insert into filled by name
select * exclude (points)
from own_value
where $are_rates or reached_in is null
;

-- name: targets
-- The first years of the cells that a scenario dates and that are reached along a path.
select distinct year
from
    (
        select
            year,
            is_base,
            kind,
            lag(year) over by_year as before,
            lag(is_base or kind != 'dated') over by_year as follows
        from point
        window by_year as (partition by cell order by year)
    )
where not is_base and kind = 'dated' and coalesce(follows, $are_rates) and year > greatest(before + 1, $first_year)
order by year
;
