-- The first year's population (in a microsimulation, the weights of the base actors) adds up to the input's age groups.
-- Groups of one area and sex that overlap, as they may between birthplaces, are compared together.
-- Reads: input.population, output.population
with
    band as (
        select
            geo,
            sex,
            least(first_age(age), 100) as youngest,
            least(coalesce(last_age(age), 100), 100) as oldest,
            sum(n) as n
        from (select geo, sex, age, sum(n) as n from input.population where year = $first_year group by all)
        where geo in (select geo from output.population)
        group by all
    ),

    flagged as (
        select
            *,
            coalesce(
                youngest > max(oldest) over (
                    partition by geo, sex order by youngest, oldest rows between unbounded preceding and 1 preceding
                ),
                true
            ) as begins_group
        from band
    ),

    numbered as (
        select *, sum(begins_group::integer) over (partition by geo, sex order by youngest, oldest) as number
        from flagged
    ),

    given as (
        select geo, sex, min(youngest) as youngest, max(oldest) as oldest, sum(n) as n
        from numbered
        group by geo, sex, number
    )

select
    cell_name(given.geo, $first_year, given.sex) || ', age=' || youngest || '-' || oldest as cell,
    sum(population.n) - given.n as residual
from given
left join
    output.population as population
    on (given.geo, given.sex, $first_year) = (population.geo, population.sex, population.year)
    and population.age between youngest and oldest
group by given.geo, given.sex, youngest, oldest, given.n
