-- Zero shares at the ages that a set of rows does not list, so that the most specific set wins as a whole.
-- Reads: input.graduation
select geo, sex, education, ages.age::varchar as age, 0 as share
from (select distinct geo, sex, education from input.graduation) as listed
cross join range($oldest + 1) as ages(age)
where
    not exists (
        from input.graduation as given
        where
            (given.geo, given.sex, given.education) is not distinct from (listed.geo, listed.sex, listed.education)
            and ages.age between first_age(given.age) and coalesce(last_age(given.age), 999)
    )
