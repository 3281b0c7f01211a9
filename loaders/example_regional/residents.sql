-- The made-up regions' people, the same in each year from 2015 to 2020. Grain: geo, year, sex, age group.
-- `youth` tilts a region's share of the country towards the young.
with
    weighted as (
        select region.*, sex, age, n, size * exp(youth * (45 - first_age(age)) / 60) as weight
        from example.made_up_region as region
        cross join (select sex, age, n from example.un_population where geo = 'AT' and year = 2020)
    ),

    shared as (
        select * replace (round(n * weight / sum(weight order by geo) over (partition by sex, age)) as n) from weighted
    )

select shared.*, year, 'assumed: made up for the example' as source
from shared
cross join range(2015, 2021) as years(year)
