-- The labour force and its dependency ratios (CEPAM 2020). Grain: replicate, geo, year, indicator.
-- lfdr is the inactive of all ages over the active. pwlfdr weights the active by productivity, and is divided by its
-- value for all areas together in the first year. It needs every worker's education.
-- Reads: labour, prepared.productivity
with
    area as (
        select
            replicate,
            geo,
            year,
            exact_sum(active) as active,
            exact_sum(inactive) as inactive,
            if(bool_and(weight is not null or active = 0), exact_sum(active * weight), null) as weighted
        from labour
        left join prepared.productivity using (education)
        group by all
    ),

    at_first as (
        select replicate, exact_sum(inactive) / nullif(exact_sum(weighted), 0) as ratio
        from area
        where year = $first_year
        group by all
        having count(weighted) = count(*)
    ),

    wide as (
        select
            replicate,
            geo,
            year,
            active as labour_force,
            inactive / nullif(active, 0) as lfdr,
            inactive / nullif(weighted, 0) / nullif(ratio, 0) as pwlfdr
        from area
        left join at_first using (replicate)
    )

select *
from (unpivot wide on labour_force, lfdr, pwlfdr into name indicator value value)
