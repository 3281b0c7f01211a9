-- A survey's cells, in base_joint, beside the cells of all ages that a population or a margin gives, in base_known.
-- Those of the ages that the survey does not cover go to base_kept. Persons.
-- Reads: base_fixed, base_joint, base_kept, base_known, base_numbered, base_surveyed
-- name: unknown_as_null
update base_joint set $key = null where $blank;

-- name: surveyed_areas
delete from base_known
where geo not in (select geo from base_joint where geo is not null)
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

-- name: sex_given_by_margin
delete from base_fixed
where sex in (select sex from $margin) and sex not in (select sex from base_joint)
;

-- name: before_and_after
select
    (select fsum(n) from $population where geo in (select geo from base_joint)),
    (select fsum(n) from base_joint where geo in (select geo from $population))
;

-- name: doubled
-- The areas whose total has risen by about as many persons as were kept at the oldest ages, or at all ages.
with
    spans as (select geo, max(coalesce(last_age(age), 999)) as oldest from base_surveyed group by geo),
    kept as (
        select geo, fsum(n) as at_all_ages, fsum(if(first_age(age) > oldest, n, 0)) as at_old_ages
        from base_kept
        inner join spans using (geo)
        group by geo
    ),
    changes as (
        select *, after - persons as gain
        from (select geo, fsum(n) as persons from $population group by geo)
        inner join (select geo, fsum(n) as after from base_joint group by geo) using (geo)
        inner join kept using (geo)
    )
select format('{} ({:,})', geo, round(gain)::bigint)
from changes
where
    gain > $share * persons and (abs(gain - at_old_ages) < at_old_ages / 4 or abs(gain - at_all_ages) < at_all_ages / 4)
order by geo
;

-- name: numbered_rows
select rowid as input_id, geo, sex, age
from $population
where year = $year
;

-- name: claims
-- The population's rows of which some persons are kept, and those of areas that the survey does not have.
select input_id, if(geo in (select geo from base_joint), 'used', 'areas') as fate
from base_numbered as given
where
    geo not in (select geo from base_joint)
    or exists (
        from base_kept as kept
        where
            (given.geo, given.sex) = (kept.geo, kept.sex)
            and first_age(kept.age) between first_age(given.age) and coalesce(last_age(given.age), 999)
    )
