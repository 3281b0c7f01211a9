-- What passes between the steps of a year.
-- Reads: background.birth, background.migrant, background.stock, background.survivor, cohort.member
-- Reads: prepared.background_child
-- name: residents
-- Those present on 1 January. Grain: geo, kind, age reached (100 and over together).
select geo, kind, least(age + 1, 100) as age, exact_sum(n) as present, 0::double as born
from background.stock
where year = $year
group by all
;

-- name: newborn
-- The year's children, in the groups that the rule gives them. Grain: geo, kind, age reached (0).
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
;

-- name: entrants
-- A round's entrants, as the cohort step reads them: the residents, then the children. Grain: geo, kind, age reached.
select geo, kind, age, present, arrived, 0::double as moved_in, born, n as wanted
from background.migrant
where $round = if(age = 0, 2, 1)
;

-- name: year_end
-- The population at the end of a year, with the events that led to it. Grain: year, geo, kind, age.
select
    $year::integer + 1 as year, geo, kind, age, n, cap - n as deaths, arrived as immigrants, taken as emigrants, asked
from background.survivor
