-- Every population, component and internal move is a whole number of persons, and none is negative.
-- Reads: output.component, output.internal_pool, output.move, output.population
with
    figure as (
        select geo, year, n
        from output.population
        union all
        select geo, year, n
        from output.component
        union all
        select geo, year, n
        from output.internal_pool
        union all
        select geo, year, unnest([moves_in, moves_out])
        from output.move
    )

select cell_name(geo, year, null) as cell, max(coalesce(abs(n - floor(abs(n))), 'nan')) as residual
from figure
group by geo, year
