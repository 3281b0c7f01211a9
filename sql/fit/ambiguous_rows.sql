-- The rows of a margin that cut through a cell of the seed, or share one with another row.
-- Reads: ipf_member, ipf_target
with shared_cells as (select cell_id from ipf_member group by cell_id having count(*) > 1)
select
    cell,
    if(
        bool_or(straddles),
        'the seed has an age group that lies partly in this one; give the seed finer ages',
        'it overlaps another row of this margin; put totals and their parts in separate margins'
    ) as problem
from ipf_member
inner join ipf_target using (id)
where straddles or cell_id in (select cell_id from shared_cells)
group by id, cell
