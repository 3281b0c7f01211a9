-- A year's net migration is -10% to 20% of the population, and neither direction is over 50%.
-- If not, see whether a total was given for every age, or the population in thousands.
-- Grain: geo, at its worst, where at least $least_persons migrate in the run. The residual is the distance from the
-- range.
-- Reads: output.balance
with
    yearly as (
        select
            geo,
            year,
            sum(population_start) as n,
            sum(immigrants / (year_end - year)) as arriving,
            sum(emigrants / (year_end - year)) as leaving
        from output.balance
        group by all
    ),

    judged as (
        select *, greatest(n, 1) as size
        from yearly
        qualify sum(arriving + leaving) over (partition by geo) >= $least_persons
    )

select
    printf(
        '%s: %.0f people, %.0f arrive and %.0f leave in a year', cell_name(geo, year, null), n, arriving, leaving
    ) as cell,
    greatest(
        (arriving - leaving) / size - 0.2,
        (leaving - arriving) / size - 0.1,
        greatest(arriving, leaving) / size - 0.5,
        0
    ) as residual
from judged
qualify row_number() over (partition by geo order by residual desc, year) = 1
