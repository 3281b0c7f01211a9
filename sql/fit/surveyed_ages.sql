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
;

-- name: children_like_adults
-- The rows of children in areas whose donors are all older, or have no ages.
select count(*)
from (select $area as area from $receivers where last_age(age::varchar) < $working_age)
semi join
    (
        select $area as area
        from $donors
        where $variable is not null
        group by all
        having coalesce(min(first_age($age)) >= $working_age, true)
    ) as adults using (area)
