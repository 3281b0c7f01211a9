-- The groups that have no overall share. Unlike an interaction, a main effect has no neutral value.
-- Reads: level, output.flow_component
with
    wanted as (
        select distinct if(letter = 'C', direction, null) as direction, year, letter, level
        from output.flow_component
        inner join level on contains(component, letter)
    )
select
    concat_ws(', ', 'direction=' || wanted.direction, 'year=' || wanted.year) as cell,
    'the main effect ' || letter || ' has no share for ' || level as problem
from wanted
anti join
    output.flow_component as main
    on (component, main.year, coalesce(age, sex, citizenship)) = (letter, wanted.year, level)
    and main.direction is not distinct from wanted.direction
