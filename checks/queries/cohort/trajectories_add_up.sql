-- The trajectories' totals, and the cells from which the quantiles come, average to the population (relative
-- difference).
-- Grain: geo, year.
-- Reads: output.population, output.population_quantile, output.replicate_total
with
    of_cells as (
        select
            geo,
            year,
            sum(n) as n,
            max(
                if(
                    lower <= p10 and p10 <= median and median <= p90 and p90 <= upper and se >= 0,
                    abs(mean - n) / greatest(n, 1),
                    'nan'
                )
            ) as gap
        from output.population
        full join output.population_quantile using (geo, year, sex, age)
        group by all
    ),

    of_totals as (select geo, year, avg(n) as n from output.replicate_total group by all)

select cell_name(geo, year, null) as cell, gap + abs(of_totals.n - of_cells.n) / greatest(of_cells.n, 1) as residual
from of_cells
full join of_totals using (geo, year)
