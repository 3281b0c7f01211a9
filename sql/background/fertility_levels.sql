-- The level of each group's schedule at which the groups' total fertility rates stand in the given proportions, once
-- their births are scaled to the parent's at every age of the mother. Grain: year, geo, background.
-- Without it, a group that has its children early would lose by a parent in which they are born late.
-- It alternates between the scale of each age and the level of each group. `change` is the last round's, relative.
-- Reads: background.fertility, background.parent_birth, background.exposed, background.member
with recursive
    births as (select geo, age, exact_sum(n) as n from background.parent_birth where year = $year group by all),

    mother as materialized(
        select geo, background, age, tfr, share, person_years, births.n as births
        from background.exposed
        inner join background.member using (geo, kind)
        inner join (from background.fertility where year = $year) using (geo, background, age)
        inner join births using (geo, age)
        where sex = 'F'
    ),

    -- Each area becomes one row of lists, so that a round is only arithmetic.
    by_age as (
        select geo, age, any_value(births) as births, list(share * person_years order by background) as exposures
        from mother
        group by geo, age
    ),

    by_group as (
        select geo, background, any_value(tfr) as tfr, list(share order by age) as shares
        from mother
        group by geo, background
    ),

    fitted(round, geo, ages, kinds, levels, change) as (
        select 0, geo, ages, kinds, list_transform(kinds, lambda kind:kind.tfr), 1::double
        from (select geo, list(by_age order by age) as ages from by_age group by geo)
        inner join (select geo, list(by_group order by background) as kinds from by_group group by geo) using (geo)
        union all
        (
            with
                scaled as (
                    select
                        *,
                        list_transform(
                            ages,
                            lambda age:coalesce(age.births / nullif(list_inner_product(levels, age.exposures), 0), 0)
                        ) as scales
                    from fitted
                    where change > $tolerance and round < 200
                ),

                leveled as (
                    select
                        *,
                        list_transform(
                            kinds, lambda kind:kind.tfr / greatest(list_inner_product(kind.shares, scales), 1e-100)
                        ) as needed,
                        list_transform(needed, lambda level:level / greatest(list_max(needed), 1e-100)) as next_levels
                    from scaled
                )

            select
                round + 1,
                geo,
                ages,
                kinds,
                next_levels,
                list_max(list_transform(next_levels, lambda level, i:abs(level - levels[i]) / greatest(level, 1e-100)))
            from leveled
        )
    )

select $year::integer as year, geo, unnest(kinds).background as background, unnest(levels) as level, change
from fitted
qualify round = max(round) over (partition by geo)
