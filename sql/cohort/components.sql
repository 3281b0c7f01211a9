-- The components, with births by the child's sex. Grain: replicate, geo, year, sex, age reached, component.
-- Reads: cohort.total, prepared.sex_ratio
select replicate, area as geo, year, sex, age, component, n
from (unpivot cohort.total on deaths, immigrants, emigrants into name component value n)
where n > 0
union all
select replicate, area, total.year, child.sex, age, 'births', births * if(child.sex = 'M', ratio, 1) / (1 + ratio)
from cohort.total as total
inner join prepared.sex_ratio as sex_ratio on (total.area, total.year) = (sex_ratio.geo, sex_ratio.year)
cross join (values ('F'), ('M')) as child(sex)
where births > 0
