-- Without covariates, an area's flow with the world is to its total within the system as in the areas that have both.
-- Each of those is also predicted from the others, for the intervals. Grain: model, origin (the area), year.
-- Reads: margin, predicted, trial
create or replace table shared as
with
    pooled as (
        select direction, year, sum(harmonised_world order by geo) as world, sum(balanced order by geo) as inside
        from margin
        where harmonised_world is not null
        group by all
    )
select
    direction || '_world' as model,
    geo as origin,
    year,
    wants_world,
    harmonised_world as observed,
    balanced * if(observed is null, world / nullif(inside, 0), (world - observed) / nullif(inside - balanced, 0)) as predicted
from margin
inner join pooled using (direction, year);

insert into predicted select model, origin, '', year, predicted from shared where wants_world and predicted is not null;

insert into trial select model, predicted, observed from shared where observed + predicted is not null
