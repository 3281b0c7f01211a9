-- Moves into a run's areas from the areas that it leaves out.
-- Reads: emigration, input.destination, input.inflow, input.population, meta.input_destination, meta.run_input
-- Reads: output.component, output.move, prepared.destination, prepared.level, prepared.origin, prepared.population
-- Reads: region_ancestor
-- name: of_run
-- Those of a fuller run, as rows of input.inflow. Grain: geo, origin, year, sex, completed age. Units: persons.
--
-- A run stores each area's moves in and out by year and sex, but not by pair. The moves into an area are shared out
-- by each origin's moves out times its share of them, averaged over birth groups. Ages are those of the origin's
-- emigrants; half of those who reach an age in the year move before their birthday.
with
    area as (select distinct geo from output.move where run = $run),

    listed as (
        select geo, birth_group, destination, share
        from meta.input_destination
        where
            digest in (select digest from meta.run_input where run = $run and table_name = 'destination')
            and coalesce(scenario, 'baseline') in $lineage
        qualify
            row_number() over (
                partition by geo, birth_group, destination
                order by list_position($lineage, coalesce(scenario, 'baseline')) desc
            )
            = 1
    ),

    route as (
        select area.geo as origin, destination, sum(share order by share) as share
        from area
        inner join listed on coalesce(listed.geo, area.geo) = area.geo
        where
            destination in (from area)
            and (
                listed.geo is not null
                or area.geo not in (select geo from listed where geo is not null and birth_group is null)
            )
        group by all
    ),

    -- A scenario's changes may have opened a pair that no row lists.
    pair as (
        select
            sender.geo as origin,
            area.geo,
            coalesce(share / nullif(sum(share) over (partition by sender.geo), 0), 0) + 1e-15 as share
        from area as sender
        inner join area on sender.geo != area.geo
        left join route on (sender.geo, area.geo) = (route.origin, route.destination)
    ),

    move as (from output.move where run = $run and year between $first_year and $last_year - 1),

    flow as (
        select
            pair.geo,
            origin,
            sent.year,
            sent.sex,
            received.moves_in
            * sent.moves_out
            * share
            / list_sum(list_sort(list(sent.moves_out * share) over arriving)) as n
        from pair
        inner join move as sent on pair.origin = sent.geo
        inner join move as received on (pair.geo, sent.year, sent.sex) = (received.geo, received.year, received.sex)
        where pair.geo in $areas and sent.moves_out > 0
        window arriving as (partition by pair.geo, sent.year, sent.sex)
    ),

    leaving as (
        select geo as origin, year, sex, completed, sum(n / 2 order by n) as n
        from
            (
                select *, unnest([greatest(age - 1, 0), age]) as completed
                from output.component
                where run = $run and component = 'emigrants'
            )
        group by all
    ),

    total as (select origin, year, sex, sum(n order by n) as n from leaving group by all)

select
    geo,
    origin,
    year,
    sex,
    if(completed = 100, '100+', completed::varchar) as age,
    flow.n * leaving.n / total.n as n,
    $source::varchar as source,
    $flag::varchar as flag
from flow
inner join leaving using (origin, year, sex)
inner join total using (origin, year, sex)
where origin not in $areas and flow.n > 1e-6 and total.n > 0
order by geo, origin, year, sex, completed
;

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
