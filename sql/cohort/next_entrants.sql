-- The movers and the children of a round, who enter the next. Grain: geo, kind, age reached, and how they entered.
-- Moves are a product of lists over the origins, which is several times faster than a join of every pair of areas.
-- Net emigrants of age 0 are taken from the children of the first round.
-- Reads: cohort.attraction, cohort.child, cohort.exposed, cohort.net_flow, cohort.route, prepared.level
-- Reads: prepared.sex_ratio
with
    exposed as (select * from cohort.exposed where round = $round),

    leaving as (select geo, kind, age, exact_sum(departures) as n from exposed where departures > 0 group by all),

    listed as (
        select kind, age, list(geo) as origins, list(n) as counts
        from leaving
        where exists (from cohort.route)
        group by all
    ),

    by_origin as materialized(
        select
            kind,
            age,
            list_transform(
                range($areas), lambda geo:coalesce(counts[list_position(origins, geo::integer)], 0)
            ) as leavers
        from listed
    ),

    moving as (
        select destination as geo, kind, age, list_inner_product(leavers, shares) as n
        from by_origin
        inner join cohort.attraction using (kind)
    ),

    bearing as (select geo, kind, exact_sum(births) as n from exposed where births > 0 group by all),

    newborn as (
        select bearing.geo, child_kind as kind, exact_sum(n * if(sex = 'M', ratio, 1) / (1 + ratio)) as n
        from bearing
        inner join cohort.child using (geo, kind)
        inner join prepared.level as area on area.axis = 'geo' and area.code = bearing.geo
        inner join prepared.sex_ratio as sex_ratio on area.label = sex_ratio.geo and sex_ratio.year = $year
        group by all
    )

select geo, kind, age, 0::double as present, 0::double as arrived, n as moved_in, 0::double as born, 0::double as wanted
from moving
where n > 0
union all
select geo, kind, 0, 0, 0, 0, newborn.n, coalesce(- leaving.n, 0)
from newborn
left join (from cohort.net_flow where n < 0 and age = 0 and $round = 1) as leaving using (geo, kind)
