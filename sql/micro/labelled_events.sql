-- A replicate's events with their labels. Grain: kind, geo, year, sex, age reached. Units: persons.
-- Reads: micro.adjustment, tallied_event
select
    label_of('event', kind) as kind,
    label_of('geo', geo) as geo,
    $first_year + year as year,
    label_of('sex', sex) as sex,
    age,
    to_persons(weight) as n
from (select kind, year, geo, sex, age, sum(weight) as weight from tallied_event group by all)
union all
select if(n > 0, 'reweighted_up', 'reweighted_down'), geo, year, sex, age, abs(n)
from micro.adjustment
where n != 0
