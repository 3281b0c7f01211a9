-- The regions to project: the finest areas that have a population at the start. Grain: geo.
-- Reads: regional.ancestor, regional.area, regional.observed
with
    populated as (
        select *
        from regional.area
        where depth > 0 and geo in (select geo from regional.observed where measure = 'population' and year = $start)
    )

select
    geo,
    country,
    (row_number() over (order by country, geo))::integer as region,
    (dense_rank() over (order by country))::integer as nation
from populated
where geo not in (select ancestor from regional.ancestor semi join populated using (geo) where steps > 0)
