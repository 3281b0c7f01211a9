-- The sum of the parts of each whole, such as a union's members or an age band's single ages.
-- Grain: the whole's row. NULL unless the cell has every part. `scope` limits a list of parts to some cells.
-- Reads: scoped, whole_parts
with
    listed as (select *, count(*) over (partition by scope, whole) as expected from whole_parts),

    summed as (
        select
            scoped.cell,
            listed.whole,
            count(*) as parts,
            case when count(*) = any_value(listed.expected) then fsum(scoped.figure) end as detail
        from scoped
        inner join listed on scoped.scope = listed.scope and scoped.label = listed.part
        group by scoped.cell, listed.whole
    ),

    wholes as (select distinct scope, whole, reason from whole_parts)

select scoped.id, wholes.reason, summed.detail, summed.parts
from scoped
inner join wholes on scoped.scope = wholes.scope and scoped.label = wholes.whole
left join summed on scoped.cell = summed.cell and scoped.label = summed.whole
