-- The given periods from which each year of the run takes its value. Grain: calendar, year, side, period.
--
-- A year inside a period has that period's value. Between two given years the value is interpolated linearly.
-- Before the first and after the last it stays, unless there are undated rows (period -1), which then hold.
-- A base series that a scenario adds begins with its first year.
-- Reads: series, single_age
create or replace table year_weight as
with
    period as (select distinct calendar, year as period_start, last_year as period_end from single_age),

    anchor as (
        select calendar, period_start, period_end, unnest(range(period_start, period_end + 1)) as year
        from period
        where period_start > 0
    ),

    given_year as (select distinct calendar, year from anchor),

    wanted as (
        select calendar, bool_or(period_start < 0) as has_undated, unnest(range($first_year, $last_year + 1)) as year
        from period
        group by calendar
    ),

    bracket as (
        select wanted.*, earlier.year as earlier, later.year as later
        from wanted
        asof left join given_year as earlier on wanted.calendar = earlier.calendar and wanted.year >= earlier.year
        asof left join given_year as later on wanted.calendar = later.calendar and wanted.year <= later.year
    ),

    side as (
        select
            *,
            'earlier' as side,
            earlier as given_year,
            coalesce((later - year) / nullif(later - earlier, 0), 1) as weight
        from bracket
        where earlier is not null and (later is not null or not has_undated)
        union all
        select *, 'later', later, coalesce((year - earlier) / (later - earlier), 1)
        from bracket
        where
            later > year
            and (earlier is not null or not (has_undated or calendar in (select calendar from series where layer > 0 and is_base)))
    )

select
    side.calendar,
    side.year::integer as year,
    side.side = 'later' as is_later,
    anchor.period_start,
    anchor.period_end,
    side.weight,
    if(side.earlier is null or side.later is null, side.given_year, null) as held_from
from side
inner join anchor on side.calendar = anchor.calendar and side.given_year = anchor.year
union all
select calendar, year, false, -1, -1, 1, null
from bracket
where has_undated and (earlier is null or later is null);

-- The value of each series in each year of the run. Grain: series, year, age.
-- A cell that only one of the two surrounding years lists is interpolated towards zero, or else has no row.
-- `given_by` and `reached_in` are for the cells that a scenario's rows are laid over.
create or replace table filled as
select
    single_age.series,
    year_weight.year,
    single_age.age,
    sum(weight * value) as value,
    bool_or(period_start > 0) as is_dated,
    bool_or(year_weight.year between period_start and period_end) as is_given,
    0 as given_by,
    null::integer as reached_in,
    count(*) > 1 + (min(is_later) != max(is_later))::integer as is_covered_twice
from single_age
inner join
    year_weight
    on single_age.calendar = year_weight.calendar
    and single_age.year = year_weight.period_start
    and single_age.last_year = year_weight.period_end
group by all
having $unlisted_is_zero or sum(weight) > 1 - 1e-9 or count(*) > 1;

-- The latest first year and the earliest last year from which a value is held within the run. One row.
select max(held_from) filter (held_from > year), min(held_from) filter (held_from < year)
from year_weight
where year < $last_year and calendar in (select calendar from series where is_base)
;
