-- The events by kind add up to the components of each year.
-- Reads: output.balance, output.component, output.event
with
    entry as (
        select geo, year, sex, component, n
        from output.component
        union all
        select
            geo,
            year,
            sex,
            case
                when kind in ('birth', 'death')
                then kind || 's'
                when kind in ('arrival', 'move_in', 'reweighted_up')
                then 'immigrants'
                when kind in ('departure', 'move_out', 'reweighted_down')
                then 'emigrants'
            end,
            - n
        from output.event
        union all
        select geo, year, sex, 'deaths', 0
        from output.balance
    )

select cell_name(geo, year, sex) || ', ' || component as cell, sum(coalesce(n, 'nan')) as residual
from entry
where component is not null
group by geo, year, sex, component
