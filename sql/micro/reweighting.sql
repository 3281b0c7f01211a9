-- What reweighting at the jump-off added to each cohort, booked on the year before. Grain: geo, sex, age reached.
-- Reads: counted, micro.stock
select geo, $year - 1 as year, sex, age, exact_sum(n) as n
from
    (
        select geo, sex, age, n
        from counted
        union all
        select geo, sex, age, - n
        from micro.stock
        where year = $year
    )
group by all
