-- Moves into a run's areas from the areas that it leaves out.
-- Reads: emigration, input.destination, input.inflow, input.population, prepared.destination, prepared.level
-- Reads: prepared.origin, prepared.population, region_ancestor
-- name: arrivals
-- input.inflow as rows of prepared.immigration, an age group spread evenly. Movers count as born where they come from.
select geo, year, sex, least(single_age, $top_age) as age, origin as birthplace, exact_sum(n / width) as n
from
    (
        select
            *,
            coalesce(last_age(age), first_age(age)) - first_age(age) + 1 as width,
            first_age(age) + unnest(range(width)) as single_age
        from (select distinct age from input.inflow)
    )
inner join input.inflow using (age)
where
    year between $first_year and $last_year - 1 and origin not in (select label from prepared.level where axis = 'geo')
group by all
;

-- name: senders
-- The areas with a population that the run leaves out, that may send movers to its own, and that input.inflow lacks.
with
    projected as (select label as geo from prepared.level where axis = 'geo'),

    other as (
        select distinct geo
        from input.population
        where
            year = $year
            and geo not in (from projected)
            and geo not in (select geo from region_ancestor where area in (from projected))
            and geo not in (select area from region_ancestor where geo in (from projected))
    )

select distinct other.geo
from other
inner join input.destination as listed on coalesce(listed.geo, other.geo) = other.geo
where
    destination in (from projected)
    and other.geo not in (select geo from region_ancestor where area in (from other))
    and other.geo not in (select origin from input.inflow)
order by 1
;

-- name: lost
-- The first year in which $senders' base population would send movers to $areas, and how many. At most one row.
with
    rate as (
        select geo, year, sex, age, birth_group, avg(rate) as rate
        from emigration
        where geo in $senders and year < $last_year
        group by all
    ),

    resident as (
        select geo, sex, age, birth_group, exact_sum(n) as n
        from prepared.population
        inner join prepared.origin using (geo, birthplace)
        group by all
    )

select year, exact_sum(n * rate * share) as movers, list_sort(list(distinct geo)) as origins
from resident
inner join rate using (geo, sex, age, birth_group)
inner join prepared.destination using (geo, birth_group)
where destination in $areas and n * rate * share > 0
group by year
order by year
limit 1
;
