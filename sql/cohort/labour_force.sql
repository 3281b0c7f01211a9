-- The expected numbers of the active and the inactive. Grain: replicate, geo, year, member (of which only the
-- education is kept).
-- Reads: cohort.member, cohort.stock, prepared.participation
with
    rates as (
        select * exclude (age, rate), by_age(list(age + 1), list(rate)) as ages from prepared.participation group by all
    )

select
    trajectory as replicate,
    people.geo,
    people.year,
    people.education,
    list_inner_product(present[1:len(ages)], ages) as active,
    list_sum(present) - active as inactive
from (from cohort.stock inner join cohort.member using (member)) as people
inner join rates on $same
