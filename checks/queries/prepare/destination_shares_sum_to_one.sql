-- The destination shares of each area and birth group sum to one.
-- A scenario's rows replace single rows of its parent, so they are checked within that scenario's runs.
-- Reads: input.destination
select
    concat_ws(', ', 'geo=' || coalesce(geo, 'all'), 'birth_group=' || birth_group) as cell, sum(share) - 1 as residual
from input.destination
where scenario is null
group by geo, birth_group
