-- The value of each series in each year of the run. Grain: series, year, age.
-- A cell that only one of the two surrounding years lists is interpolated towards zero, or else has no row.
-- Reads: single_age, year_weight
select
    single_age.series,
    year_weight.year,
    single_age.age,
    sum(weight * value) as value,
    bool_or(period_start > 0) as is_dated,
    count(*) > 1 + (min(is_later) != max(is_later))::integer as is_covered_twice
from single_age
inner join
    year_weight
    on single_age.calendar = year_weight.calendar
    and single_age.year = year_weight.period_start
    and single_age.last_year = year_weight.period_end
group by all
having $unlisted_is_zero or sum(weight) > 1 - 1e-9 or count(*) > 1
