-- Each flow's cells by age and sex add up to the flow (relative difference).
-- Reads: output.flow, output.flow_by_age_sex
select flow_name(origin, destination, year) as cell, relative_gap(total, n) as residual
from output.flow
full join
    (select origin, destination, year, sum(n order by n) as total from output.flow_by_age_sex group by all) using (
        origin, destination, year
    )
