-- For each destination, the share of each origin's emigrants that it gets, as a list over all areas.
-- Grain: kind, destination.
-- Reads: cohort.member, cohort.route
select kind, destination, list(coalesce(share, 0) order by geo) as shares
from cohort.member
cross join (select distinct destination from cohort.route)
left join cohort.route using (route, destination)
group by all
