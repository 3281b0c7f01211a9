-- The year's children, in the groups that the rule gives them. Grain: geo, kind, age reached (0).
-- Reads: background.birth, cohort.member, prepared.background_child
with
    child as (
        select geo, sex, child_background as background, exact_sum(n * share) as n
        from background.birth
        inner join prepared.background_child using (background)
        where year = $year
        group by all
    )

select geo, kind, 0 as age, 0::double as present, coalesce(n, 0) as born
from cohort.member
left join child using (geo, sex, background)
