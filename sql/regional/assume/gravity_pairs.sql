-- The terms of the gravity model for each pair of regions, in the countries where every region has an income.
-- Grain: origin, destination. `moves` is from the base years' matrix, NULL for a country without one.
-- Reads: input.region_profile, regional.base, regional.coverage, regional.matrix, regional.region
with
    place as (
        select country, geo, income, greatest(size, 1) as size
        from regional.region
        inner join (select geo, sum(n) as size from regional.base group by geo) using (geo)
        left join input.region_profile using (geo)
        qualify count(income) over (partition by country) = count(*) over (partition by country)
    ),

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
    ln(receiving.size) as size,
    ln(receiving.income / sending.income) as income,
    abs(ln(receiving.income / sending.income)) as distance,
    if(country in (select country from regional.matrix), coalesce(moved.n, 0), null) as moves
from place as sending
inner join place as receiving using (country)
left join moved on (sending.geo, receiving.geo) = (moved.origin, moved.destination)
where sending.geo != receiving.geo
