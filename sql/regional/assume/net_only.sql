-- The countries whose parent has net migration only, though their regions' emigration is known. Grain: geo.
-- Such a parent has migrants, but never both ways in one cell (the ages 0 and 100 are sums of several).
-- Reads: prepared.national_cohort
select geo
from prepared.national_cohort
where age between 1 and 99 and geo in (select unnest($countries::varchar[]))
group by geo
having max(least(immigrants, emigrants)) < 1e-6 and max(immigrants + emigrants) > 1e-3
order by geo
