-- The ages that a survey covers.
-- name: bands
select first_age(label) as youngest, coalesce(last_age(label), $open) as oldest
from (select distinct $age as label from $records)
where youngest is not null
;

-- name: persons
-- Those who are outside the survey's ages, and those in an age group that lies partly outside.
select fsum($persons) filter ($outside), fsum($persons) filter ($across)
from $receivers
