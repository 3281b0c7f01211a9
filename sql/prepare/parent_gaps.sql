-- What the parent lacks: a year's population at some age, or a year's births or deaths. Grain: geo, problem.
-- A run lists no row for a cell without events, so only a loaded projection can be said to lack them.
-- Reads: prepared.national_projection
with
    found as (
        select
            geo,
            year,
            count(*) filter (component = 'population') as cells,
            bool_or(component = 'births') as has_births,
            bool_or(component = 'deaths') as has_deaths
        from prepared.national_projection
        group by all
    ),

    gap as (
        select
            geo,
            year,
            case
                when coalesce(cells, 0) < 202
                then 'the population is needed for both sexes at every age from 0 to 100+, in every year of the run'
                when year = $last_year or not $is_loaded
                then null
                when not (has_births and has_deaths)
                then 'births and deaths are needed in every year of the run; write 0 if there are none'
            end as problem
        from (select unnest($areas::varchar[]) as geo)
        cross join range($first_year, $last_year + 1) as years(year)
        left join found using (geo, year)
    )

select cell_name(geo, min(year), null) as cell, problem
from gap
where problem is not null
group by geo, problem
