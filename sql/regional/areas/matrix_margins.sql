-- Each region's moves out and in: the margins of the matrices (Eurostat 2021, section 9). Grain: as in observed.sql.
-- A region that a year's matrix does not name had no moves.
-- Reads: regional.matrix, regional.region
with
    margin as (
        select
            unnest(['internal_out', 'internal_in']) as measure,
            unnest([origin, destination]) as geo,
            * exclude (country, origin, destination)
        from regional.matrix
    )

select * exclude (n), exact_sum(n) as n
from margin
group by all
union all by name
select measure, geo, year, true as is_reached, 0 as n
from (select distinct country, year, unnest(['internal_out', 'internal_in']) as measure from regional.matrix)
inner join regional.region using (country)
anti join margin using (measure, geo, year)
