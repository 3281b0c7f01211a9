-- The part of equation 10 that one end of a flow brings: A S AS OA OS for an origin, and DA DS for a destination.
-- A missing interaction is 1, and so is a dimension without data.
-- Grain: direction, geo, year, sex, age.
-- Reads: calendar, level, output.flow_component, place
with
    term as (from output.flow_component),
    cells as (
        select year, sex, age, row_number() over (order by year, sex, age) as cell_id
        from (select distinct year from calendar)
        left join (select level as sex from level where letter = 'S') on true
        left join (select level as age from level where letter = 'A') on true
    ),
    overall as (
        select cells.*, coalesce(product(value order by component), 1) as overall
        from cells
        left join
            term
            on component in ('A', 'S', 'AS')
            and term.year = cells.year
            and (term.sex is null or term.sex = cells.sex)
            and (term.age is null or term.age = cells.age)
        group by all
    ),
    ages as (select direction, geo, year, age, value as by_age from term where component in ('OA', 'DA')),
    sexes as (select direction, geo, year, sex, value as by_sex from term where component in ('OS', 'DS'))
select
    direction,
    geo,
    overall.* exclude (overall),
    if(direction = 'emigration', overall, 1) * coalesce(by_age, 1) * coalesce(by_sex, 1) as weight
from overall
cross join place
cross join (select unnest(['emigration', 'immigration']) as direction)
left join ages using (direction, geo, year, age)
left join sexes using (direction, geo, year, sex)
