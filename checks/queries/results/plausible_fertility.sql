-- Total fertility is 0.5 to 9, and at most 6 where women live to 78.
-- If not, see that the rates are births per woman and year, and that every age has one.
-- Grain: geo, at its worst, for areas of at least $least_persons, and for smaller ones with births if the result
-- $is_exact. It is averaged over $years years on each side, since a sample's single years are noisy. The residual is
-- the distance from the range.
-- Reads: output.balance, output.indicator
with
    yearly as (
        select geo, year, max(value) filter (indicator = 'tfr') as tfr, max(value) filter (indicator = 'e0_f') as e0
        from output.indicator
        where
            geo in (
                select geo
                from output.balance
                group by geo, year
                having sum(population_start) >= $least_persons or ($is_exact and sum(births) > 0)
            )
        group by all
    ),

    smoothed as (
        select
            geo,
            year,
            e0,
            avg(tfr) over (partition by geo order by year rows between $years preceding and $years following) as tfr
        from yearly
        where tfr is not null
    )

select
    printf('%s: %.2f children per woman', cell_name(geo, year, null), tfr) as cell,
    greatest(0.5 - tfr, tfr - if(e0 >= 78, 6, 9), 0) as residual
from smoothed
qualify row_number() over (partition by geo order by residual desc, year) = 1
