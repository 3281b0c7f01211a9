-- The components, with births in the child's group. Grain: geo, year, sex, age reached, background, component.
-- The deaths are a remainder, which below 1e-8 is only rounding.
-- Reads: background.birth, background.stock, cohort.member, prepared.background_child
select geo, year, sex, age, background, component, n
from
    (
        unpivot (select geo, kind, year - 1 as year, age, deaths, immigrants, emigrants from background.stock)
        on deaths,
        immigrants,
        emigrants into name component value n
    )
inner join cohort.member using (geo, kind)
where n > 1e-8
union all
select geo, year, sex, age, child_background, 'births', exact_sum(n * share)
from background.birth
inner join prepared.background_child using (background)
where n * share > 0
group by all
