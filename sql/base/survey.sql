-- A survey's cells, in base_joint, beside the cells of all ages that a population or a margin gives, in base_known.
-- Those of the ages that the survey does not cover go to base_kept. Persons.
-- Reads: base_fixed, base_joint, base_kept, base_known
-- name: unknown_as_null
update base_joint set $key = null where $key = 'UNK';

-- name: surveyed_areas
delete from base_known
where geo not in (select geo from base_joint where geo is not null)
;

-- name: without_children
select geo
from base_joint
where n > 0 and geo is not null
group by geo
having min(first_age(age)) >= $age
;

-- name: kept
from base_known
where $outside
;

-- name: scaled
-- The survey's weights add up to the persons of its own ages, so that they can be set beside the kept ones.
update base_joint
set n = n * factor.ratio
from (
    select ((select fsum(n) from base_known) - (select fsum(n) from base_kept)) / (select fsum(n) from base_joint) as ratio
) as factor
where factor.ratio > 1e-9;

-- name: fixed
select geo, sex, age, fsum(n) as n
from base_kept
group by all
;

-- name: given_by_margin
-- A margin gives an age if it has a group that holds some of it, and no age that the survey covers.
delete from base_fixed
where
    exists (
        with
            surveyed as (
                select distinct first_age(age) as youngest, coalesce(last_age(age), 999) as oldest from base_joint
            ),
            bands as (select distinct first_age(age) as youngest, coalesce(last_age(age), 999) as oldest from $margin)
        from bands
        anti join surveyed on bands.youngest <= surveyed.oldest and surveyed.youngest <= bands.oldest
        where bands.youngest <= coalesce(last_age(base_fixed.age), 999) and first_age(base_fixed.age) <= bands.oldest
    )
;

-- name: before_and_after
select
    (select fsum(n) from $population where geo in (select geo from base_joint)),
    (select fsum(n) from base_joint where geo in (select geo from $population))
