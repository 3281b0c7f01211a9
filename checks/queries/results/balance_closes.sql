-- In every step, the population at the start plus births and immigrants, less deaths and emigrants, is that at the end.
-- Reads: output.balance
select
    cell_name(geo, year, sex) as cell,
    population_start + births - deaths + immigrants - emigrants - population_end as residual
from output.balance
