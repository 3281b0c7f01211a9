-- Period life expectancy at birth, with the hazard constant within each year of age. Grain: replicate, geo, year, sex.
-- There is none where an age has no rate, or the open age group has a rate of zero.
-- Reads: mean_fertility, mean_mortality, output.indicator
insert into output.indicator by name
with
    schedule as (
        select replicate, geo, year, sex, list(rate order by age desc) as oldest_first
        from mean_mortality
        group by all
        having count(rate) = $top_age + 1
    )

select
    replicate,
    geo,
    year,
    'e0_' || lower(sex) as indicator,
    list_reduce(
        oldest_first[2:], lambda expectancy, rate:years_lived(rate) + exp(- rate) * expectancy, 1 / oldest_first[1]
    ) as value
from schedule
where oldest_first[1] > 0;

-- The total fertility rate: the sum of the rates at single ages. Grain: replicate, geo, year.
insert into output.indicator by name
select replicate, geo, year, 'tfr' as indicator, sum(rate order by age) as value
from mean_fertility
group by all
having count(rate) = count(*);
