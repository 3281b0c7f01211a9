-- The moves of a fuller run into the areas of this one, as rows of input.inflow.
-- Grain: geo, origin, year, sex, completed age. Units: persons.
--
-- A run stores each area's moves in and out by year and sex, but not by pair. The moves into an area are shared out
-- by each origin's moves out times its share of them, averaged over birth groups. Ages are those of the origin's
-- emigrants; half of those who reach an age in the year move before their birthday.
-- Reads: meta.input_destination, meta.run_input, output.component, output.move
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
