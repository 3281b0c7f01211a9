-- No population or component is negative, missing or infinite.
-- Reads: output.component, output.population
with
    counts as (
        select geo, year, sex, 'population' as what, n
        from output.population
        union all
        select geo, year, sex, component, n
        from output.component
    )

select
    cell_name(geo, year, sex) || ', ' || what as cell,
    if(bool_and(coalesce(isfinite(n), false)), least(min(n), 0), null) as residual
from counts
group by geo, year, sex, what
