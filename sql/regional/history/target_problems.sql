-- Counts that contradict each other. Grain: cell, problem.
-- Totals may differ by $tolerance, or five persons: some events belong to no region. Migrants are only compared within
-- an area, since regional and national counts of them follow different definitions, and only their shares are used.
-- Reads: regional.ancestor, regional.region, regional.target, regional.total
with
    total as (select * from regional.total semi join regional.target using (measure, geo, year)),

    part as (
        select ancestor as geo, year, exact_sum(n) as parts
        from regional.region
        inner join regional.ancestor using (geo)
        cross join (select distinct year from total)
        left join total using (geo, year)
        where steps > 0
        group by all
        having count(n) = count(*)
    )

select
    cell_name(geo, year, sex) || ', age=' || youngest as cell,
    'this age group overlaps a younger one, so people would count twice' as problem
from regional.target
qualify youngest <= lag(oldest) over (partition by geo, year, sex order by youngest, oldest)
union all
select cell_name(country, year, null), 'some single ages are completed and others reached. Convert them to one kind'
from regional.target
where youngest = oldest and youngest between 1 and 99
group by country, year
having count(distinct is_reached) > 1
union all
select
    cell_name(geo, year, null),
    format('its rows add up to {:,.0f} in one breakdown and to {:,.0f} in another', smallest, n)
from total
where n - smallest > greatest($tolerance * n, 5)
union all
select
    cell_name(geo, year, null),
    format('its regions add up to {:,.0f}, but it has {:,.0f}. ', parts, n) || if(
        parts > n,
        'Some may count twice: look in input.region for an area beside its own parts, or for two versions of one',
        'Some may be missing from input.region'
    )
    || '. If the sources differ, scale one to the other'
from total
inner join part using (geo, year)
where measure in ('population', 'births', 'deaths') and abs(parts - n) > greatest($tolerance * n, 5)
