-- What becomes of the input rows in the preparation of a run. Grain: input row.
-- Reads: age_bound, given, input.birthplace, input.destination, input.national_projection, input.participation
-- Reads: matched, own_value, prepared.origin, sending, series, undated_age, year_weight
-- name: years
-- A row of `given` counts if a year up to $last_year takes its value from that period.
select
    input_id,
    case
        when
            (calendar, year, last_year)
            in (select (calendar, period_start, period_end) from year_weight where year <= $last_year and weight > 0)
        then 'used'
        when year < 0
        then 'overridden'
        else 'years'
    end as fate
from given
;

-- name: rates
-- A rate counts if it wins a cell. $age and $year are those of `matched`, where it has them.
with
    weighted as (select * from year_weight where weight > 0),

    winner as (
        select winning.series, period_start as year, period_end as last_year, list(distinct winning.age) as ages
        from (select series, $year as year, $age as age from matched) as winning
        inner join series using (series)
        inner join weighted using (calendar, year)
        group by all
    )

select
    input_id,
    case
        when youngest > $top_age
        then 'too_old'
        when year > 0 and (calendar, year, last_year) not in (select (calendar, period_start, period_end) from weighted)
        then 'years'
        when ages is not null and (age is null or list_has_any(ages, range(youngest, least(oldest, $top_age) + 1)))
        then 'used'
        else 'overridden'
    end as fate
from given
left join age_bound using (age)
left join winner using (series, year, last_year)
;

-- name: own_rows
-- A row counts if a cell that a scenario gives takes its value from it. $wins says whether that cell's value is used.
with
    taken as (select distinct series as family, age, unnest(points, recursive := true) from own_value where $wins),

    counting as (
        select input_id
        from given
        inner join series using (series)
        left join age_bound using (age)
        inner join
            taken
            on (series.family, series.depth) = (taken.family, taken.depth)
            and taken.year between given.year and given.last_year
            and coalesce(taken.age, 0) between least(coalesce(youngest, 0), $top_age) and coalesce(oldest, $top_age)
    )

select
    input_id,
    case
        when input_id in (from counting where input_id is not null)
        then 'used'
        when is_base
        then null
        when year < 0 or (year <= $last_year and last_year >= $first_year)
        then 'overridden'
        else 'years'
    end as fate
from given
inner join series using (series)
;

-- name: undated_ages
-- An undated rate counts too where it completes a given year.
select input_id, 'used' as fate
from given
inner join age_bound using (age)
semi join
    undated_age
    on given.series = undated_age.series
    and undated_age.age between youngest and coalesce(oldest, $top_age)
    and undated_age.series in (select series from matched)
where given.year < 0
;

-- name: destinations
with
    winner as (
        select matched.value.geo, matched.value.birth_group, bool_or(sending.geo is not null) as is_sending
        from matched
        left join sending using (geo, birth_group)
        group by 1, 2
    )

select
    input_id,
    case
        when is_sending
        then 'used'
        when is_sending is null
        then 'overridden'
        when listed.geo is null and not exists (from sending) or listed.geo not in (select geo from sending)
        then 'closed'
        else 'staying'
    end as fate
from input.destination as listed
left join
    winner on listed.geo is not distinct from winner.geo and listed.birth_group is not distinct from winner.birth_group
;

-- name: birthplaces
-- A row that matches nobody may be a slip if some birthplace of the run has no row.
with abroad as (select distinct birthplace, birth_group from prepared.origin where birthplace != geo)

select
    input_id,
    case
        when birthplace in (select birthplace from abroad)
        then 'used'
        when
            birthplace not in (select geo from prepared.origin)
            and not $has_chosen_areas
            and exists (
                from abroad
                anti join input.birthplace using (birthplace)
                where birthplace not in ('world', birth_group) and birthplace not in (select geo from prepared.origin)
            )
        then 'slip'
        else 'nobody'
    end as fate
from input.birthplace
;

-- name: parent
select
    input_id,
    case
        when geo not in (select unnest($areas::varchar[]))
        then 'areas'
        when year between $first_year and $last_year - (component != 'population')::integer
        then 'used'
        else 'years'
    end as fate
from input.national_projection
;

-- name: compared_years
-- The two years of participation that cohort_development.sql compares.
with
    dated as (
        select *, max(year) over series as latest, min(year) over series as earliest
        from input.participation
        window series as (partition by geo, sex, education)
    )

select input_id, 'used' as fate
from dated
qualify
    year = latest
    or year = coalesce(max(year) filter (year <= latest - 5) over (partition by geo, sex, education), earliest)
;
