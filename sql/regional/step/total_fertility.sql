-- The total fertility rate, from the assumed rates (ex ante) and from the year's whole births (ex post)
-- (Eurostat 2021, section 6 and eq. 6). Grain: geo, year from $first_year, indicator.
-- Ages without births are passed over, but for age 0, so that every place has a rate.
-- Reads: regional.account
with
    sons as (
        select year, age, geos[1] as first_geo, births as boys
        from regional.account
        where year >= $first_year and sex = 'M' and births is not null
    ),

    mothers as (
        select
            women.year,
            unnest(geos) as geo,
            unnest(fertility) as fertility,
            coalesce(unnest(births), 0) + coalesce(unnest(boys), 0) as children,
            (unnest(entering) + unnest(population_end)) / 2 as exposure
        from regional.account as women
        left join sons on women.year = sons.year and women.age = sons.age and geos[1] = first_geo
        where
            women.year >= $first_year
            and sex = 'F'
            and (women.age = 0 or births is not null or boys is not null or list_max(fertility) > 0)
    ),

    total as (
        select geo, year, exact_sum(fertility) as ante, coalesce(exact_sum(children / nullif(exposure, 0)), 0) as post
        from mothers
        group by all
    )

select 1 as replicate, geo, year, unnest(['tfr', 'tfr_ex_post']) as indicator, unnest([ante, post]) as value
from total
