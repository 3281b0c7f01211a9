-- The areas whose population, counted in the year $1, differs from the parent's by more than the share $2.
-- Reads: background.counted, background.parent_base
select geo
from (select geo, sum(n) as counted from background.counted where year = $1 group by geo)
inner join (select geo, sum(n) as parent from background.parent_base group by geo) using (geo)
where abs(counted - parent) > $2 * parent
order by geo
