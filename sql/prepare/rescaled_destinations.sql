-- Destination shares made to sum to one exactly, so that rounding in the input neither makes nor loses people.
-- Grain: geo, birth_group, destination. Gives what was wrong with the shares.
-- Reads: prepared.destination, sending
create or replace table destination_total as
select geo, birth_group, list_sum(list(share order by destination)) as total, sum(share) filter (destination = geo) as own
from prepared.destination
group by all;

create or replace table prepared.destination as
select geo, birth_group, destination, share / total as share
from prepared.destination
inner join destination_total using (geo, birth_group)
where share > 0;

select
    concat('geo=', geo, ', birth_group=', birth_group) as cell,
    case
        when total is null
        then 'this area has emigrants, but no destinations. Add rows, with world for those who leave'
        when not abs(total - 1) <= $tolerance
        then concat('the shares sum to ', round(total, 6), ', but must sum to 1')
        when own > 0
        then 'an area cannot be its own destination'
    end as problem
from sending
left join destination_total using (geo, birth_group)
