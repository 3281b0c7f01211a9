-- Future participation from constant entry and exit rates (QuantMig 2023, section 2.2.4; CEPAM 2020, equation S6).
-- Grain: series, year, age; a year for each further span between the two given years.
--
-- The last given year is compared with the latest one at least five years before it, or else the first. Where a
-- cohort's rate rose between them, that share of the inactive enters; where it fell, that share of the active leaves.
-- Ages that no cohort of working age has reached after one span keep their last rate.
-- Reads: series, single_age
with recursive
    given_year as (
        select distinct series, calendar, year, last_year from single_age where series in (select family from series)
    ),

    span as (
        select
            series,
            calendar,
            latest,
            max(last_year) as reached,
            latest - coalesce(max(year) filter (year <= latest - 5), min(year)) as years
        from (select *, max(year) over (partition by series) as latest from given_year)
        group by series, calendar, latest
    ),

    transition as (
        select
            span.*,
            ages.age::integer as age,
            coalesce(after.value, 0) as after,
            if(ages.age - years >= $youngest, coalesce(before.value, 0), null) as before
        from span
        cross join range($youngest, $oldest + 1) as ages(age)
        left join single_age as after on (span.series, latest, ages.age) = (after.series, after.year, after.age)
        left join
            single_age as before
            on (span.series, latest - years, ages.age - years) = (before.series, before.year, before.age)
    ),

    future as (
        select series, calendar, reached as year, age, after as value, false as is_new
        from transition
        union all
        select
            transition.series,
            transition.calendar,
            future.year + years,
            transition.age,
            case
                when before is null
                then after
                when after > before
                then value + (1 - value) * (after - before) / (1 - before)
                when before > 0
                then value * after / before
                else value
            end,
            true
        from future
        inner join
            transition
            on future.series = transition.series
            and future.age = if(before is null, transition.age, transition.age - years)
        where future.year < $last_year
    )

select series, calendar, year, year as last_year, age, value
from future
where is_new
