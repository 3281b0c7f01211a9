-- The balance of each step, from the population and the components. Grain: replicate, geo, step, sex.
-- Reads: output.component, output.population
with
    stock as (select replicate, geo, year, sex, exact_sum(n::double) as n from output.population group by all),

    flow as (
        select
            replicate,
            geo,
            year - (year - $first_year) % $step as year,
            sex,
            exact_sum(if(component = 'births', n::double, 0)) as births,
            exact_sum(if(component = 'deaths', n::double, 0)) as deaths,
            exact_sum(if(component = 'immigrants', n::double, 0)) as immigrants,
            exact_sum(if(component = 'emigrants', n::double, 0)) as emigrants
        from output.component
        where year between $first_year and $last_year - 1
        group by all
    ),

    opening as (
        select * exclude (n), least(year + $step, $last_year) as year_end, n as population_start
        from stock
        where year between $first_year and $last_year - 1 and (year - $first_year) % $step = 0
    )

select
    opening.*,
    coalesce(births, 0) as births,
    coalesce(deaths, 0) as deaths,
    coalesce(immigrants, 0) as immigrants,
    coalesce(emigrants, 0) as emigrants,
    population_end
from opening
inner join (select * rename(year as year_end, n as population_end) from stock) using (replicate, geo, sex, year_end)
left join flow using (replicate, geo, sex, year)
