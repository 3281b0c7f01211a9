-- The net moves of a base year that no counts of migrants explain, for $countries. Grain: geo, sex, age reached.
-- A cohort's residual is its change less births and deaths. What counts is how far it exceeds the region's part, by
-- size, of the country's: that part comes with the national projection. Years without regional deaths take the
-- region's probabilities, or the country's; years without regional births say nothing of age 0.
-- Each age gives a quarter to both neighbours, since single ages are noisy; from 85 the ages share one rate.
-- Reads: regional.cohort, regional.counted_move, regional.coverage, regional.deaths, regional.emigration_rate
-- Reads: regional.immigration_rate, regional.mean_cohort, regional.mortality, regional.national_start
with
    with_births as (select (country, year) from regional.coverage where measure = 'births' and is_base),

    yearly as (
        select
            cohort.*,
            population_end - entering + coalesce(deaths.n, entering * coalesce(own.rate, mortality)) as residual
        from regional.cohort as cohort
        inner join regional.national_start using (country, sex, age)
        left join regional.deaths as deaths using (geo, year, sex, age)
        left join regional.mortality as own using (geo, sex, age)
        where
            population_end is not null
            and country in (select unnest($countries::varchar[]))
            and (age > 0 or (country, year) in (from with_births))
    ),

    mean as (
        select geo, sex, age, exact_sum(entering) / count(*) as size, exact_sum(residual) / count(*) as residual
        from yearly
        group by all
    ),

    unexplained as (
        select
            cell.*,
            coalesce(size, 0) as size,
            coalesce(
                residual
                - size * (coalesce(immigration.rate, 0) - coalesce(emigration.rate, 0))
                - coalesce(moves_in - moves_out, 0),
                0
            ) as n
        from (select * exclude (size) from regional.mean_cohort semi join yearly using (country)) as cell
        left join mean using (geo, sex, age)
        left join (select geo, sex, age, rate from regional.immigration_rate) as immigration using (geo, sex, age)
        left join (select geo, sex, age, rate from regional.emigration_rate) as emigration using (geo, sex, age)
        left join regional.counted_move using (geo, sex, age)
    ),

    excess as (
        select
            * replace (n - size * coalesce(exact_sum(n) over nation / nullif(exact_sum(size) over nation, 0), 0) as n)
        from unexplained
        window nation as (partition by country, sex, age)
    )

select country, geo, sex, age, (lag(n, 1, n) over by_age + 2 * n + lead(n, 1, n) over by_age) / 4 as n
from excess
where age < 85
window by_age as (partition by geo, sex order by age)
union all
select country, geo, sex, age, size * coalesce(exact_sum(n) over oldest / nullif(exact_sum(size) over oldest, 0), 0)
from excess
where age >= 85
window oldest as (partition by geo, sex)
