-- Each group's part of the parent's births, for fit/reproportion: its women's years lived, times its own fertility if
-- it has one. Grain: geo, sex of the child, mother's age reached, mother's background.
-- background.member
-- Reads: background.exposed, background.fertility, background.fertility_level, background.member
-- Reads: background.parent_birth
with
    own_rate as (
        select geo, background, age, level * share as rate
        from background.fertility
        inner join background.fertility_level using (year, geo, background)
        where year = $year
    ),

    mother as (
        select *, coalesce(rate / nullif(max(rate) over (partition by geo, age), 0), 1) as relative_rate
        from background.exposed
        inner join background.member using (geo, kind)
        left join own_rate using (geo, background, age)
        where sex = 'F'
    )

select
    parent.* exclude (n),
    background,
    person_years,
    struct_pack(parent.geo, parent.sex, parent.age) as cell,
    parent.n as total,
    person_years * relative_rate as weight,
    person_years as fallback,
    null::double as cap
from background.parent_birth as parent
inner join mother on parent.geo = mother.geo and greatest(parent.age, 1) = mother.age
where parent.year = $year
