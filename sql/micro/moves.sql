-- Moves between areas. Grain: geo, year, sex.
-- Reads: output.event, prepared.level
select
    geo,
    year,
    sex,
    coalesce(exact_sum(if(kind = 'move_out', n, 0)), 0) as moves_out,
    coalesce(exact_sum(if(kind = 'move_in', n, 0)), 0) as moves_in
from (select label as geo from prepared.level where axis = 'geo')
cross join range($first_year, $last_year) as years(year)
cross join (values ('F'), ('M')) as sexes(sex)
left join output.event using (geo, year, sex)
group by all
