-- Each cohort ends each year with those it began with, plus births and immigrants, less deaths and emigrants.
-- Grain: geo, year, sex, with the largest residual over ages reached. Rows of an unknown area, sex or age fail.
-- Reads: output.component, output.population
with
    entry as (
        select geo, year, sex, least(age + 1, 100) as age, n
        from output.population
        union all
        select geo, year - 1, sex, age, - n
        from output.population
        union all
        select geo, year, sex, if(component = 'births', 0, age), if(component in ('births', 'immigrants'), n, - n)
        from output.component
    ),

    area as materialized(
        select geo, row_number() over (order by geo) - 1 as area, count(*) over () as areas
        from (select distinct geo from output.population where year = $first_year)
    ),

    -- DuckDB groups dense numbers much faster. The remainder changes none of them, but tells it their range.
    cohort as (
        select
            abs((((year::integer - $first_year) * 202 + slot) * areas + area) % $most_cohorts) as cohort,
            abs(sum(n)) as gap
        from
            (
                select
                    *,
                    if(age between 0 and 100, age::integer, null)
                    + case sex when 'F' then 0 when 'M' then 101 end as slot
                from entry
            )
        left join area using (geo)
        where year between $first_year and $last_year - 1
        group by cohort
    ),

    worst as (
        select
            cohort % areas as area,
            divide(cohort, areas * 101) as year_and_sex,
            arg_max(divide(cohort, areas) % 101, gap) as age,
            max(gap) as gap
        from cohort
        cross join (select count(*) as areas from area)
        group by all
    )

select
    coalesce(
        cell_name(geo, $first_year + divide(year_and_sex, 2), if(year_and_sex % 2 = 0, 'F', 'M')) || ', age=' || age,
        'rows of an unknown area, sex or age'
    ) as cell,
    if(geo is null, null, gap) as residual
from worst
left join area using (area)
