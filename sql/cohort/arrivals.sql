-- Arrivals from outside. Grain: year, geo, kind, age reached. Half of each completed age has had its birthday.
-- Reads: cohort.birthplace, cohort.kind, prepared.immigration, prepared.level
with
    merged as (
        select
            year, geo, trajectory, sex, age, merged, if($by_education, education, null) as education, exact_sum(n) as n
        from prepared.immigration
        inner join cohort.birthplace using (birthplace)
        where n > 0
        group by all
    ),

    half as (
        select year, area.code as geo, kind.kind, unnest([age, age + 1]) as age, n / 2 as n
        from merged
        inner join prepared.level as area on area.axis = 'geo' and area.label = merged.geo
        inner join
            cohort.kind as kind
            on (merged.sex, merged.merged) = (kind.sex, kind.birthplace)
            and merged.education is not distinct from kind.education
            and coalesce(merged.trajectory = kind.replicate, true)
    )

select year, geo, kind, age, exact_sum(n) as n
from half
group by all
order by year
