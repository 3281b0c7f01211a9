-- The nearest years, on either side of the start, in which an area's population is given by birthplace. Grain: geo.
-- An area that has no birthplace in any year can use only the start year, in which everyone is then native.
-- Reads: background.area, input.population
create or replace table background.base_date as
with
    usable as (
        select geo, year, bool_or(birthplace is not null) as has_birthplaces
        from input.population
        group by geo, year
        qualify has_birthplaces or (year = $year and not bool_or(has_birthplaces) over (partition by geo))
    )

select
    geo,
    max(year) filter (year <= $year) as earlier,
    min(year) filter (year >= $year) as later,
    bool_or(has_birthplaces) as has_birthplaces
from background.area
left join usable using (geo)
group by all;

delete from input.population
where (geo, year) not in (select (geo, unnest([earlier, later])) from background.base_date)
