-- Nobody under 15 or over 74 is in the labour force.
-- Reads: output.breakdown
select
    cell_name(geo, year, sex) as cell,
    sum(n * (category is distinct from 'inactive' and age not between 15 and 74)::integer) as residual
from output.breakdown
where dimension = 'labour_status'
group by geo, year, sex
