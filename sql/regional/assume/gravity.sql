-- What the gravity model needs, in the countries where every region has an income. Grain: geo.
-- Reads: input.region_profile, regional.base, regional.coverage, regional.matrix, regional.region, regional.total
create or replace table regional.gravity_region as
select country, geo, income, stayers, size
from regional.region
inner join (select geo, sum(n) as size from regional.base group by geo) using (geo)
left join input.region_profile using (geo)
qualify count(income) over (partition by country) = count(*) over (partition by country);

-- Its terms. Grain: origin, destination. `moves` is from the base years' matrix, NULL for a country without one.
create or replace table regional.gravity_pair as
with
    breakdown as (
        select origin, destination, year, sex is null, youngest is null, exact_sum(n) as n
        from regional.matrix
        semi join (from regional.coverage where measure = 'internal_out' and is_base) using (country, year)
        group by all
    ),

    moved as (
        select origin, destination, exact_sum(n) as n
        from (select origin, destination, year, max(n) as n from breakdown group by all)
        group by all
    )

select
    country,
    sending.geo as origin,
    receiving.geo as destination,
    ln(greatest(receiving.size, 1)) as size,
    ln(receiving.income / sending.income) as income,
    abs(ln(receiving.income / sending.income)) as distance,
    if(country in (select country from regional.matrix), coalesce(moved.n, 0), null) as moves
from regional.gravity_region as sending
inner join regional.gravity_region as receiving using (country)
left join moved on (sending.geo, receiving.geo) = (moved.origin, moved.destination)
where sending.geo != receiving.geo;

-- A year's moves out of each region that needs the gravity model: as counted, or else its people less its stayers.
-- Grain: geo. A country needs the model if it has no counts of moves in, or none of moves out.
create or replace table regional.gravity_leaver as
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
from regional.gravity_region
left join counted using (geo)
where
    country in (select country from regional.gravity_pair)
    and country not in (select country from base_year group by country having count(distinct measure) = 2)
qualify count(leavers) over (partition by country) = count(*) over (partition by country);
