-- What passes between the steps of a year.
-- Reads: background.birth, background.migrant, background.stock, background.survivor, background.member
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
from background.member
left join child using (geo, sex, background)
;

-- name: exposed
-- What becomes of the residents (round 1) or the children (round 2), by the cohort step's formulas.
-- Grain: geo, kind, age reached.
with
    at_risk as (
        select *, capped_entrants(present, arrived + born - n, death, whole_year) as entered
        from background.migrant
        where $round = if(age = 0, 2, 1)
    )

select
    geo,
    kind,
    age,
    if(entered > arrived + born - n, arrived + born - entered, n) as taken,
    person_years_of(present, entered, death, whole_year) as person_years,
    survivors_of(present, entered, death, whole_year) as survivors
from at_risk
;

-- name: year_end
-- The population at the end of a year, with the events that led to it. Grain: year, geo, kind, age.
select
    $year::integer + 1 as year, geo, kind, age, n, cap - n as deaths, arrived as immigrants, taken as emigrants, asked
from background.survivor
