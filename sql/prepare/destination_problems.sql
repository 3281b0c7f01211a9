-- What is wrong with the prepared destinations. Grain: cell.
-- Reads: prepared.destination, sending
with
    by_group as (
        select geo, birth_group, sum(share) as total, sum(share) filter (destination = geo) as to_itself
        from prepared.destination
        group by all
    )

select
    concat('geo=', geo, ', birth_group=', birth_group) as cell,
    case
        when total is null
        then 'this area has emigrants, but no destinations. Add rows, with world for those who leave'
        when not abs(total - 1) <= $tolerance
        then concat('the shares sum to ', round(total, 6), ', but must sum to 1')
        when to_itself > 0
        then 'an area cannot be its own destination'
    end as problem
from sending
left join by_group using (geo, birth_group)
