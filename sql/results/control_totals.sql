-- The base population and the arrivals that the prepared inputs ask for. Grain: replicate, geo, year, sex, total.
-- Areas with net migration have no arrivals of their own to check.
-- Reads: output.population, prepared.immigration, prepared.population
with
    asked as (
        select null::integer as trajectory, geo, year, sex, 'population' as total, exact_sum(n) as n
        from prepared.population
        group by all
        union all
        select trajectory, geo, year, sex, 'arrivals', exact_sum(n)
        from prepared.immigration
        where year < $last_year
        group by all
    )

select replicate, asked.* exclude (trajectory)
from asked
inner join (select distinct replicate from output.population) on coalesce(trajectory = replicate, true)
