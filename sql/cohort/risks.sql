-- The rates and the net migrants of each stratum, for periods within which they are constant or change linearly.
-- Reads: cohort.emigration, cohort.fertility, cohort.mortality, cohort.net_migration, cohort.period, cohort.risk
-- Reads: cohort.stratum, prepared.level, prepared.net_migration
-- name: schedules
-- A prepared table as lists by completed age: that of a period's first year, and its change until the last.
-- Grain: $keys, period. A schedule of zeros has no row, and a period without change has NULL.
with
    listed as (
        select $keys, year, by_age(list(age), list($figure)) as figures
        from $prepared
        where $figure != 0 and year in (select unnest([first_year, last_year]) from cohort.period)
        group by all
    ),

    ends as (
        select
            $keys,
            first_year,
            any_value(figures) filter (year = first_year) as at_first,
            any_value(figures) filter (year > first_year) as at_last,
            max(last_year) > first_year as has_years
        from listed
        inner join (select *, unnest(list_distinct([first_year, last_year])) as year from cohort.period) using (year)
        group by $keys, first_year
    )

select
    $keys,
    first_year,
    coalesce(at_first, zeros(len(at_last))) as at_first,
    if(
        has_years and ends.at_first is distinct from at_last,
        coalesce(list_transform(ends.at_first, lambda n, i:coalesce(at_last[i], 0) - n), at_last),
        null
    ) as change
from ends
;

-- name: net_migrants
-- Grain: trajectory (NULL if none is named), geo, year, sex, age.
select if($by_trajectory, level.label::integer, null) as trajectory, geo, year, sex, age, exact_sum(n) as n
from prepared.net_migration
inner join
    prepared.level as level
    on axis = 'trajectory'
    and coalesce(trajectory = level.label::integer, $by_trajectory or level.code = 0)
group by all
;

-- name: of_strata
-- Grain: stratum, period; lists by age reached. Units: per person-year, and persons. A rate is missing only where
-- nobody can be, and is zero there.
select
    stratum.stratum,
    period.first_year,
    period.last_year,
    coalesce(rates_reached(mortality.at_first), zeros($top_age + 2)) as death,
    rates_reached(mortality.change) as death_change,
    rates_reached(fertility.at_first) as fertility,
    rates_reached(fertility.change) as fertility_change,
    rates_reached(emigration.at_first) as departure,
    rates_reached(emigration.change) as departure_change,
    counts_reached(net_migration.at_first) as net,
    counts_reached(net_migration.change) as net_change
from cohort.stratum as stratum
cross join (from cohort.period where first_year < $last_year) as period
left join cohort.mortality as mortality on period.first_year = mortality.first_year and $same_mortality
left join cohort.emigration as emigration on period.first_year = emigration.first_year and $same_emigration
left join cohort.net_migration as net_migration on period.first_year = net_migration.first_year and $same_net_migration
left join
    (select *, 'F' as sex from cohort.fertility) as fertility
    on period.first_year = fertility.first_year
    and stratum.sex = fertility.sex
    and $same_fertility
order by period.first_year
;

-- name: filled
-- A list that some strata have is given to all, so that the steps need not test for it at every age.
select * replace ($lists)
from cohort.risk
;
