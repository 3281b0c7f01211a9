-- The areas and sexes whose base population has no row for some age below 85, or below the area's oldest.
-- Reads: prepared.population
with
    listed as (select geo, sex, count(distinct age) as ages, max(age) as oldest from prepared.population group by all),

    area as (select geo, greatest(max(oldest), 84) + 1 as ages from listed group by geo)

select concat(geo, ' ', sex) as cell
from area
cross join (values ('F'), ('M')) as sexes(sex)
left join listed using (geo, sex)
where coalesce(listed.ages, 0) < least(area.ages, 100)
order by cell
