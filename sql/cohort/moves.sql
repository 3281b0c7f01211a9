-- A year's moves between areas. Grain: replicate, geo, sex.
select
    replicate,
    area as geo,
    $year as year,
    sex,
    coalesce(exact_sum(moves_out), 0) as moves_out,
    coalesce(exact_sum(moves_in), 0) as moves_in
from (select distinct replicate, sex from cohort.kind)
cross join (select label as area from prepared.level where axis = 'geo')
left join cohort.total using (replicate, area, sex)
group by all
