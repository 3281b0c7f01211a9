-- The limits of life expectancy and total fertility, from the lowest and the highest rate at each age.
-- Grain: replicate, geo, year, indicator, bound. It serves the checks, and so has a life table of its own.
-- With $is_simulated, total fertility is that of the output's births and women; an age without women may add any rate.
-- Reads: birth_rate, death_rate, output.component, output.population, prepared.fertility
with
    dying as (
        select replicate, geo, year, sex, age, max(rate) as high, min(rate) as low
        from death_rate
        where rate is not null
        group by all
    ),

    surviving as (
        select
            *,
            exp(high - to_persons(sum(to_units(high)) over so_far)) as fewest,
            exp(low - to_persons(sum(to_units(low)) over so_far)) as most,
            greatest(high, 1e-7) as fast,
            greatest(low, 1e-7) as slow
        from dying
        window so_far as (partition by replicate, geo, year, sex order by age rows unbounded preceding)
    ),

    bearing as (
        select replicate, geo, year, age, min(rate) as low, max(rate) as high
        from birth_rate
        where rate is not null and not $is_simulated
        group by all
    ),

    mother as (
        select replicate, geo, year, age, exact_sum(births) as births, exact_sum(women) as women
        from
            (
                select
                    replicate,
                    geo,
                    unnest([year, year - 1]) as year,
                    unnest([least(age + 1, 100), age]) as age,
                    0 as births,
                    n / 2 as women
                from output.population
                where sex = 'F' and $is_simulated
                union all
                select replicate, geo, year, age, n, 0
                from output.component
                where component = 'births' and $is_simulated
            )
        where year between $first_year and $last_year - 1
        group by all
    ),

    limits as (
        select
            replicate,
            geo,
            year,
            'e0_' || lower(sex) as indicator,
            exact_sum(if(age < $top_age, fewest * (1 - exp(- fast)) / fast, 0))
            + max(fewest / high) filter (age = $top_age) as lowest,
            exact_sum(if(age < $top_age, most * (1 - exp(- slow)) / slow, 0))
            + max(most / low) filter (age = $top_age) as highest
        from surviving
        group by replicate, geo, year, sex
        having count(*) = $top_age + 1 and max(low) filter (age = $top_age) > 0
        union all
        select replicate, geo, year, 'tfr', exact_sum(low), exact_sum(high)
        from bearing
        group by all
        having count(*) = $top_age + 1
        union all
        select
            replicate,
            geo,
            year,
            'tfr',
            exact_sum(if(women > 0, births / women, 0)) as lowest,
            lowest + (count(*) filter (women = 0) + $top_age - 100) * (select max(rate) from prepared.fertility)
        from mother
        where not exists (from prepared.fertility where rate is null)
        group by replicate, geo, year
    )

select replicate, geo, year, indicator, unnest(['lowest', 'highest']) as bound, unnest([lowest, highest]) as value
from limits
