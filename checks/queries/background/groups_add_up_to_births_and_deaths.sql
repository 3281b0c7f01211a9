-- In every cell, the groups' births and deaths add up to the parent projection's.
-- Grain: geo, year, sex, with the largest residual over ages and components.
with
    entry as (
        select geo, year, sex, age, component, coalesce(n, 'nan') as n
        from output.background_component
        union all
        select geo, year, sex, age, component, - n
        from parent
    ),

    compared as (
        select geo, year, sex, age, component, abs(sum(n)) as gap
        from entry
        where component in ('births', 'deaths')
        group by all
    )

select
    concat_ws(', ', cell_name(geo, year, sex), 'age=' || arg_max(age, gap), arg_max(component, gap)) as cell,
    coalesce(max(gap), 0) as residual
from (select distinct geo, year, sex from parent)
full join compared using (geo, year, sex)
group by geo, year, sex
