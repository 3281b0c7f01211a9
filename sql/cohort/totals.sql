-- Every year's events. Grain: replicate, geo, year, sex, age reached (100 and over together).
-- Reads: cohort.event, cohort.kind, cohort.member, cohort.route
with
    staying as (select route, list_sum(list(share order by destination)) as share from cohort.route group by route),

    stratum as (
        select distinct stratum, geo, area, replicate, sex, coalesce(staying.share, 0) as staying
        from cohort.member
        inner join cohort.kind using (kind)
        left join staying using (route)
    )

select
    replicate,
    geo,
    area,
    year,
    sex,
    least(age, 100) as age,
    exact_sum(deaths) as deaths,
    exact_sum(arrived + moved_in) as immigrants,
    exact_sum(departures + taken) as emigrants,
    exact_sum(births) as births,
    exact_sum(taken) as taken,
    exact_sum(moved_in) as moves_in,
    exact_sum(departures * staying) as moves_out
from cohort.event
inner join stratum using (stratum)
group by all
