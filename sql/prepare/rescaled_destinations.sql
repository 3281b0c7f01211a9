-- Destination shares made to sum to one exactly, so that rounding in the input neither makes nor loses people.
-- Grain: geo, birth_group, destination.
-- Reads: prepared.destination
with
    total as (
        select geo, birth_group, list_sum(list(share order by destination)) as total
        from prepared.destination
        group by all
    )

select geo, birth_group, destination, share / total as share
from prepared.destination
inner join total using (geo, birth_group)
where share > 0
