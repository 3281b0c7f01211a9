-- A year's net migration is -10% to 20% of the population, neither direction is over 50%, and those to leave are there.
-- If not, see whether a total was given for every age, or the population in thousands.
-- Grain: geo, at its worst, and again if net emigrants were cut, of whom 5% may be. The residual is the distance from
-- the range. Where under $least_persons migrate in the run, the range is wider by what chance can do, as in
-- plausible_growth. An area that starts empty is judged if $settled migrate.
-- Reads: output.balance, output.capped, output.heaviest_actor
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

    sized as (
        select
            *,
            greatest(n, 1) as size,
            sum(arriving + leaving) over area as migrants,
            arg_min(n, year) over area as first_n
        from yearly
        window area as (partition by geo)
    ),

    judged as (
        select sized.*, if(migrants >= $least_persons, 0, greatest(weight, 1) / size) as one_actor
        from sized
        left join (select geo, max(weight) as weight from output.heaviest_actor group by geo) using (geo)
        where migrants >= $settled or (migrants > 0 and first_n > 0)
    )

select
    printf(
        '%s: %.0f people, %.0f arrive and %.0f leave in a year', cell_name(geo, year, null), n, arriving, leaving
    ) as cell,
    greatest(
        greatest(
            (arriving - leaving) / size - 0.2,
            (leaving - arriving) / size - 0.1,
            greatest(arriving, leaving) / size - 0.5
        )
        - 3 * (sqrt(one_actor) + one_actor),
        0
    ) as residual
from judged
qualify row_number() over (partition by geo order by residual desc, year) = 1
union all
select
    printf('geo=%s: %.0f net emigrants are not there to leave (see output.capped)', geo, cut),
    greatest(cut / (cut + emigrants) - 0.05, 0)
from (select geo, sum(wanted - taken) as cut from output.capped group by geo having cut >= 1)
inner join (select geo, sum(emigrants) as emigrants from output.balance group by geo) using (geo)
