-- In every cell, the groups' events add up to the parent projection's.
-- Grain: geo, year, sex, with the largest residual over ages and $components. With $may_be_unlisted, an area for which
-- the parent lists none of them is passed over: its migrants are what closes its cohorts, which other checks cover.
-- Reads: output.background_component
with
    parent as (from $parent),

    entry as (
        select geo, year, sex, age, component, coalesce(n, 'nan') as n
        from output.background_component
        where not $may_be_unlisted or geo in (select geo from parent where list_contains($components, component))
        union all
        select geo, year, sex, age, component, - n
        from parent
    ),

    compared as (
        select geo, year, sex, age, component, abs(sum(n)) as gap
        from entry
        where list_contains($components, component)
        group by all
    )

select
    concat_ws(', ', cell_name(geo, year, sex), 'age=' || arg_max(age, gap), arg_max(component, gap)) as cell,
    coalesce(max(gap), 0) as residual
from (select distinct geo, year, sex from parent)
full join compared using (geo, year, sex)
group by geo, year, sex
