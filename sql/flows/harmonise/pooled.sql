-- The double-entry matrix: each flow that both sides report, as the mean of the years in which both do.
-- Grain: origin, destination. Persons per year. `special` is the side that has a special case, if any.
-- Reads: input.flow_special_case, report
select
    origin,
    destination,
    sum(receiving.n * receiving.years order by year) / sum(receiving.years) as receiving,
    sum(sending.n * sending.years order by year) / sum(sending.years) as sending,
    any_value(special.reported_by) as special
from (from report where reported_by = 'receiving') as receiving
inner join (from report where reported_by = 'sending') as sending using (origin, destination, year)
left join input.flow_special_case as special using (origin, destination)
group by origin, destination
