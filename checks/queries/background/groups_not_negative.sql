-- No group's population or component is negative, missing or infinite.
-- Reads: output.background, output.background_component
with
    counts as (
        select geo, year, sex, background, n
        from output.background
        union all
        select geo, year, sex, background, n
        from output.background_component
    )

select
    cell_name(geo, year, sex) || ', background=' || background as cell,
    if(bool_and(coalesce(isfinite(n), false)), least(min(n), 0), null) as residual
from counts
group by geo, year, sex, background
