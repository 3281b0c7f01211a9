-- The rates of those born in Europe converge by 2050 on the mean of the countries that gain from moves within it
-- (QuantMig 2023, section 2.2.5.1). The report prints neither that mean nor those countries, so the base gives them.
with
    young as (
        select geo, if(birthplace = geo, 'native', birth_group) as birth_group, exact_sum(n) as n
        from input.population
        inner join input.birthplace using (birthplace)
        where first_age(age) between 20 and 34
        group by all
    ),

    moving as (
        select geo, destination, young.n * rate * share as n
        from young
        inner join input.mobility using (geo, birth_group)
        inner join input.destination using (geo, birth_group)
        where destination != 'world'
    ),

    gaining as (
        select geo
        from (select unnest([destination, geo]) as geo, unnest([n, - n]) as n from moving)
        group by geo
        having exact_sum(n) > 0
    )

select
    birth_group,
    avg(rate order by geo) as target,
    2020 as start_year,
    30 as years,
    'assumed: QuantMig D8.2 (2023), section 2.2.5.1, from 2020, on the plain mean of the base''s gaining countries'
    as source
from input.mobility
where geo in (from gaining) and birth_group != 'outside_eu_plus'
group by birth_group
