-- Life expectancy at birth is 30 to 105 years.
-- If not, see that the rates are deaths per person and year, and that the old ages have theirs.
-- Grain: geo, at its worst, for areas of at least $least_persons. The residual is the distance from the range, in
-- years.
-- Reads: output.balance, output.indicator
select
    printf('%s: %s is %.1f', cell_name(geo, year, null), indicator, value) as cell,
    greatest(30 - value, value - 105, 0) as residual
from output.indicator
where
    indicator in ('e0_f', 'e0_m')
    and geo in (select geo from output.balance group by geo, year having sum(population_start) >= $least_persons)
qualify row_number() over (partition by geo order by residual desc, year, indicator) = 1
