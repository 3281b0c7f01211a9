-- A year's moves out of each region that needs the gravity model: as counted, or else its people less its stayers.
-- Grain: geo. A country needs the model if it has no counts of moves in, or none of moves out.
-- Reads: input.region_profile, regional.base, regional.coverage, regional.gravity_pair, regional.region, regional.total
with
    base_year as (select * from regional.coverage where is_base and measure in ('internal_in', 'internal_out')),

    counted as (
        select geo, exact_sum(n) / count(*) as n
        from regional.total
        semi join base_year using (country, measure, year)
        where measure = 'internal_out'
        group by geo
    )

select country, geo, coalesce(counted.n, size * (1 - stayers)) as leavers
from regional.region
inner join (select geo, sum(n) as size from regional.base group by geo) using (geo)
left join input.region_profile using (geo)
left join counted using (geo)
where
    country in (select country from regional.gravity_pair)
    and country not in (select country from base_year group by country having count(distinct measure) = 2)
qualify count(leavers) over (partition by country) = count(*) over (partition by country)
