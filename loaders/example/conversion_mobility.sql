-- The rates to convert: those at the start and at the end of their convergence.
select geo, birth_group, 2020 as year, rate
from input.mobility
union all
select geo, birth_group, 2050, coalesce(target, rate)
from input.mobility
left join input.mobility_convergence using (birth_group)
