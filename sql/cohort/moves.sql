-- The moves between areas. Grain: replicate, geo, year, sex.
-- Reads: cohort.kind, cohort.total, prepared.level
select
    replicate,
    area as geo,
    year,
    sex,
    coalesce(exact_sum(moves_out), 0) as moves_out,
    coalesce(exact_sum(moves_in), 0) as moves_in
from (select distinct replicate, sex from cohort.kind)
cross join (select label as area from prepared.level where axis = 'geo')
cross join range($first_year, $last_year) as years(year)
left join cohort.total using (replicate, area, year, sex)
group by all
