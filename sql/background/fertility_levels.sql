-- The level of each group's schedule at which the groups' total fertility rates stand in the given proportions, once
-- their births are scaled to the parent's at every age of the mother. Grain: year, geo, background.
-- Without it, a group that has its children early would lose by a parent in which they are born late.
-- It alternates between the scale of each age and the level of each group. `change` is the last round's, relative.
with recursive
    births as (select geo, age, exact_sum(n) as n from background.parent_birth where year = $year group by all),

    mother as materialized(
        select geo, background, age, tfr, share, person_years, births.n as births
        from cohort.exposed
        inner join cohort.member using (geo, kind)
        inner join (from background.fertility where year = $year) using (geo, background, age)
        inner join births using (geo, age)
        where sex = 'F'
    ),

    fitted(round, geo, background, level, change) as (
        select distinct 0, geo, background, tfr, 1::double
        from mother
        union all
        (
            with
                scaled as (
                    select
                        *,
                        births / nullif(list_sum(list_sort(list(level * share * person_years) over by_age)), 0) as scale
                    from fitted
                    inner join mother using (geo, background)
                    where change > $tolerance and round < 200
                    window by_age as (partition by geo, age)
                ),

                needed as (
                    select round, geo, background, level as previous, tfr / sum(share * scale order by age) as level
                    from scaled
                    group by round, geo, background, scaled.level, tfr
                ),

                relative as (
                    select * replace (coalesce(level / nullif(max(level) over (partition by geo), 0), 0) as level)
                    from needed
                )

            select
                round + 1,
                geo,
                background,
                level,
                max(abs(level - previous) / greatest(level, previous, 1e-300)) over (partition by geo)
            from relative
        )
    )

select $year::integer as year, geo, background, arg_max(level, round) as level, arg_max(change, round) as change
from fitted
group by geo, background
