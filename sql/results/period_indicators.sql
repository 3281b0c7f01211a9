-- The indicators that follow from a year's rates.
-- Reads: mean_fertility, mean_mortality, schedule
-- name: death_rates
-- Grain: replicate, geo, year, sex. There is no row where an age has no rate.
select replicate, geo, year, sex, list(rate order by age desc) as oldest_first
from mean_mortality
group by all
having count(rate) = $top_age + 1
;

-- name: life_expectancy
-- At birth, with the hazard constant within each year of age. Grain: replicate, geo, year, sex.
-- There is none where the open age group has a rate of zero.
select
    replicate,
    geo,
    year,
    'e0_' || lower(sex) as indicator,
    list_reduce(
        oldest_first[2:],
        lambda expectancy,
        rate:expectancy + years_lived(rate) * (1 - rate * expectancy),
        1 / oldest_first[1]
    ) as value
from schedule
where oldest_first[1] > 0
;

-- name: total_fertility
-- The sum of the rates at single ages. Grain: replicate, geo, year.
select replicate, geo, year, 'tfr' as indicator, sum(rate order by age) as value
from mean_fertility
group by all
having count(rate) = count(*)
;
