-- Those born abroad in the start year, interpolated along cohorts between two dates (Lanzieri 2011, "Population
-- estimates"). Grain: geo, sex, age, background. Units: persons.
-- A cohort born after the earlier date grows from nobody at its birth. The cohorts that are in the open age group at
-- the later date share it by their size in the parent.
-- Reads: background.base_date, background.counted, background.origin, background.parent_base
with
    counted as (
        select geo, year, sex, age, background, exact_sum(n) as n
        from background.counted
        inner join background.origin using (birthplace)
        where birthplace != geo
        group by all
    ),

    cohort as (
        select
            *,
            least($year - earlier, age + 0.5) as elapsed,
            if(earlier = later, 0, elapsed / (elapsed + later - $year)) as later_weight,
            least(age + later - $year, 100) as later_age,
            if(later_age < 100, 1, n / nullif(exact_sum(n) over (partition by geo, sex, later_age), 0)) as part_of_later
        from background.parent_base
        inner join background.base_date using (geo)
    ),

    weighted as (
        select cohort.geo, cohort.sex, cohort.age, background, (1 - later_weight) * counted.n as n
        from cohort
        inner join
            counted
            on (cohort.geo, cohort.sex, earlier) = (counted.geo, counted.sex, counted.year)
            and cohort.age = least(counted.age + $year - counted.year, 100)
        union all
        select cohort.geo, cohort.sex, cohort.age, background, later_weight * part_of_later * counted.n
        from cohort
        inner join
            counted
            on (cohort.geo, cohort.sex, later, later_age) = (counted.geo, counted.sex, counted.year, counted.age)
    )

select geo, sex, age, background, exact_sum(n) as n
from weighted
where n > 0
group by all
