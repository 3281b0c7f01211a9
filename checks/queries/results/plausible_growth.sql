-- An area grows by -10% to 20% in a year, and by -4% to 6.5% a year over twenty years or more.
-- If not, look at the units of its births, deaths and migrants.
-- Grain: geo, at its worst. The residual is the distance from the range. For an area of under $least_persons the range
-- is wider by what chance can do: three standard errors of a count of its size, and three actors. One that starts
-- empty is judged from $settled on.
-- Reads: output.heaviest_actor, output.population
with
    total as (select geo, year, sum(n) as n from output.population group by all),

    growth as (
        select
            geo,
            year as first_year,
            year + 1 as last_year,
            n,
            lead(n) over (partition by geo order by year) as later_n,
            -0.1 as lowest,
            0.2 as highest
        from total
        union all
        select geo, min(year), max(year), arg_min(n, year), arg_max(n, year), -0.04, 0.065
        from total
        group by geo
        having max(year) - min(year) >= 20
    ),

    judged as (
        select
            growth.*,
            pow(later_n / n, 1 / (last_year - first_year)) - 1 as rate,
            if(greatest(n, later_n) >= $least_persons, 0, greatest(weight, 1) / n) as one_actor
        from growth
        left join (select geo, max(weight) as weight from output.heaviest_actor group by geo) using (geo)
        where
            n > 0
            and later_n is not null
            and (
                greatest(n, later_n) >= $settled
                or geo in (select geo from total group by geo having arg_min(n, year) > 0)
            )
    )

select
    printf('geo=%s: %.0f in %d, %.0f in %d', geo, n, first_year, later_n, last_year) as cell,
    greatest(greatest(lowest - rate, rate - highest) - 3 * (sqrt(one_actor) + one_actor), 0) as residual
from judged
qualify row_number() over (partition by geo order by residual desc, first_year, last_year) = 1
