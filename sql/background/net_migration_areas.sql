-- The areas that have migrants, but never arrivals and departures in one cell. Grain: geo.
-- Reads: prepared.national_cohort
select geo
from prepared.national_cohort
group by geo
having max(immigrants + emigrants) > 1e-3 and max(least(immigrants, emigrants)) = 0
order by geo
