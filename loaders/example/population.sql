-- The population of 2020 by birthplace. Grain: geo, sex, five-year age, birthplace.
-- Each country's share born abroad is Lanzieri's for 2011 (Table 5, model 1), or the EU's where he has none. Its
-- ages, and its split into the EU and the rest, follow the EU's in 2007 (Table 1).
with
    abroad as (
        select
            population.*,
            coalesce(own.share, eu.share) as share_abroad,
            pattern.birth_group,
            population.n * pattern.share as at_eu_shares
        from example.un_population as population
        left join example.lanzieri_table5_born_abroad_2011 as own on population.geo = own.country
        inner join example.lanzieri_table5_born_abroad_2011 as eu on eu.country = 'EU27'
        inner join
            example.lanzieri_table1_population_by_birth as pattern
            on first_age(population.age) between pattern.age_min and coalesce(pattern.age_max, 999)
        where
            population.year = 2020
            and pattern.year = 2007
            and pattern.age_group != 'total'
            and pattern.birth_group in ('other_eu', 'outside_eu')
    ),

    scaled as (
        select
            geo,
            year,
            sex,
            age,
            birth_group || '_plus' as birthplace,
            n as residents,
            round(
                at_eu_shares
                * share_abroad
                * (exact_sum(n / 2) over (partition by geo))
                / (exact_sum(at_eu_shares) over (partition by geo))
            ) as n
        from abroad
    ),

    everyone as (
        select * exclude (residents)
        from scaled
        union all
        select geo, year, sex, age, geo, residents - sum(n)
        from scaled
        group by geo, year, sex, age, residents
    )

select
    *,
    'assumed: UN WPP 2024 for 1 July stands for 1 January; born abroad as in Lanzieri (2011), Tables 1 and 5' as source
from everyone
