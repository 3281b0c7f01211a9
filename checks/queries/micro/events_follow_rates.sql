-- Births, deaths and migrants are what the rates and flows give on the run's population, within sampling error.
-- Grain: geo, year, sex, broad age, component, table; and sums of these, in which a smaller fault shows.
-- The residual is the signed root of the Poisson deviance, with events counted in actors of the largest weight. By
-- Chernoff's bound it passes z with a chance below exp(-z * z / 2) on each side, however few or unequal the actors.
-- Reads: output.heaviest_actor
with
    actor as (select geo, max(weight) / $replicates as weight from output.heaviest_actor group by geo),

    pooled as (
        select
            source,
            component,
            geo,
            year,
            sex,
            age,
            greatest(max(weight), 1e-9) as unit,
            sum(n) / unit as found,
            least(greatest(found, sum(lowest) / unit), sum(highest) / unit + 1e-6) as expected,
            isfinite(sum(n + lowest + highest + coalesce(weight, 'nan'))) and found >= 0 and expected >= 0 as is_sound
        from $compared
        left join actor using (geo)
        group by
            source,
            component,
            grouping sets ((geo, year, sex, age), (geo, year, sex), (geo, sex, age), (geo), (year), (sex, age), ())
        having source = 'component' or grouping(geo, year, sex, age) = 1
    )

select
    concat_ws(
        ', ', nullif(cell_name(geo, year, sex), ''), 'ages from ' || age, component || ' in output.' || source
    ) as cell,
    case
        when is_sound
        then
            sign(found - expected)
            * sqrt(2 * greatest(found * ln(greatest(found, 1e-12) / greatest(expected, 1e-12)) - found + expected, 0))
    end as residual
from pooled
