-- The ages that a survey covers.
-- name: bands
select first_age(label) as youngest, coalesce(last_age(label), $open) as oldest
from (select distinct $age as label from $records)
where youngest is not null
;

-- name: persons
-- Those who are outside the survey's ages, the older ones among them, and those in an age group that lies partly
-- outside.
select fsum($persons) filter ($outside), fsum($persons) filter ($older), fsum($persons) filter ($across)
from $receivers
;

-- name: piles_up
-- Assumed: the last age is a top code if it has three times the mean weight of five or more of the ten ages before it.
with by_age as (select first_age($age) as age, fsum($weight) as n from $records group by all)
select count(*) >= 5 and (select n from by_age where age = $last) >= 3 * avg(n order by age)
from by_age
where age between $last - 10 and $last - 1
;

-- name: respondents
-- The children, and the others.
select coalesce(sum($sample) filter ($is_child), 0), coalesce(sum($sample) filter ($is_child is not true), 0)
from $records
