-- In every cell, the groups' immigrants and emigrants add up to the parent projection's.
-- Grain: geo, year, sex, with the largest residual over ages and components. A loaded parent may list no migrants for
-- an area; they are then what closes its cohorts, which the other checks cover.
with
    entry as (
        select geo, year, sex, age, component, coalesce(n, 'nan') as n
        from output.background_component
        where not $is_loaded or geo in (select geo from parent where component in ('immigrants', 'emigrants'))
        union all
        select geo, year, sex, age, component, - n
        from parent
    ),

    compared as (
        select geo, year, sex, age, component, abs(sum(n)) as gap
        from entry
        where component in ('immigrants', 'emigrants')
        group by all
    )

select
    concat_ws(', ', cell_name(geo, year, sex), 'age=' || arg_max(age, gap), arg_max(component, gap)) as cell,
    coalesce(max(gap), 0) as residual
from (select distinct geo, year, sex from parent)
full join compared using (geo, year, sex)
group by geo, year, sex
