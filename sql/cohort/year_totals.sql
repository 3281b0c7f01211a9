-- A year's events over all rounds and subgroups. Grain: geo, replicate, sex, age reached (100 and over together).
with
    staying as (select route, list_sum(list(share order by destination)) as share from cohort.route group by route),

    total as (
        select
            geo,
            replicate,
            sex,
            least(age, 100) as age,
            exact_sum(deaths) as deaths,
            exact_sum(arrived + moved_in) as immigrants,
            exact_sum(departures + taken) as emigrants,
            exact_sum(births) as births,
            exact_sum(taken) as taken,
            exact_sum(moved_in) as moves_in,
            exact_sum(departures * coalesce(staying.share, 0)) as moves_out
        from cohort.exposed
        inner join cohort.kind using (kind)
        inner join cohort.member using (geo, kind)
        left join staying using (route)
        group by all
    )

select area.label as area, total.*
from total
inner join prepared.level as area on area.axis = 'geo' and area.code = total.geo
