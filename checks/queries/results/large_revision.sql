-- The totals are close to those of the previous run of this model and scenario. The residual is the relative revision.
-- Grain: geo, in the year of its largest revision, for areas of at least $least_persons in either run.
-- Reads: meta.previous_total, output.population
with
    revised as (
        select geo, year, previous_run, previous.n as previous_n, total.n, total.n / previous.n - 1 as revision
        from (select geo, year, sum(n) as n from output.population group by all) as total
        inner join meta.previous_total as previous using (geo, year)
        where previous.n > 0 and greatest(total.n, previous.n) >= $least_persons
    )

select
    printf('%s: %.0f, after %.0f in the run %s', cell_name(geo, year, null), n, previous_n, previous_run) as cell,
    revision as residual
from revised
qualify row_number() over (partition by geo order by abs(revision) desc, year) = 1
