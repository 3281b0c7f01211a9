-- The counts of the base years, as the targets of a fit. Grain: margin (from 0), target (from 1).
-- A margin is one level of areas with one breakdown. The coarsest come last in a sweep, and so prevail in a conflict.
-- Reads: regional.ancestor, regional.area, regional.coverage, regional.observed, regional.region
with
    chosen as (
        select observed.*, country, if(geo in (select geo from regional.region), 99, depth) as level
        from regional.observed as observed
        inner join regional.area using (geo)
        semi join (from regional.coverage where is_base) using (country, measure, year)
        where
            measure = $measure and geo in (select ancestor from regional.ancestor semi join regional.region using (geo))
    ),

    ranked as (
        select *, dense_rank() over (order by level desc, youngest is null, sex is null) - 1 as margin from chosen
    )

select *, (row_number() over (partition by margin order by geo, year, sex, youngest, oldest))::integer as target
from ranked
