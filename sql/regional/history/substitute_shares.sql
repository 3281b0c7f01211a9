-- Regional counts of $measure for the countries that have none, from the shares of $other (Eurostat 2021, eq. 11, 24).
-- Grain: as in observed.sql. They stand in the last years with a national count, to which they are then scaled.
-- Reads: regional.coverage, regional.total
with
    substitute as (
        select country, geo, exact_sum(n) / count(*) as n, max(year) as last_year
        from regional.total
        semi join (from regional.coverage where is_base) using (country, measure, year)
        where
            measure = $other
            and depth > 0
            and country not in (select country from regional.coverage where measure = $measure)
        group by all
    ),

    national as (
        select country, year
        from regional.total
        where measure = $measure and depth = 0
        qualify year > max(year) over (partition by country) - $base_years
    )

select $measure as measure, geo, coalesce(year, last_year) as year, true as is_reached, n
from substitute
left join national using (country)
