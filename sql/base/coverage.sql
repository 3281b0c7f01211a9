-- Which cells of the population, in base_known, the survey's cells in base_joint stand for. Persons.
-- Reads: base_joint, base_known, base_unsurveyed
-- name: is_top_coded
-- Whether the last age's weight, over that of the younger ages, is nearer to the population's ratio for all from that
-- age on than for that age alone. A group is spread evenly, an open one up to 100. Assumed: no top code is below 60.
with
    groups as (
        select first_age(age) as youngest, greatest(coalesce(last_age(age), 100), youngest) as oldest, n from base_known
    ),
    single as (select unnest(range(youngest, oldest + 1)) as age, n / (oldest - youngest + 1) as n from groups),
    known as (
        select
            fsum(if(age between $first and $last - 1, n, 0)) as younger,
            fsum(if(age = $last, n, 0)) as at_last,
            fsum(if(age > $last, n, 0)) as older
        from single
    ),
    surveyed as (
        select fsum(if(first_age(age) = $last, n, 0)) / nullif(fsum(if(first_age(age) < $last, n, 0)), 0) as ratio
        from base_joint
    )
select $last between 60 and 99 and older > 0 and ratio * younger > at_last + older / 2
from known, surveyed
;

-- name: opened
update base_joint set age = $label;

-- name: without_children
select geo
from base_joint
where n > 0 and geo is not null
group by geo
having min(first_age(age)) >= $age
;

-- name: kept
-- The cells $outside the survey's ages, and those beyond the ages that it has of their own area and sex, if any. The
-- latter are not kept where the weights of that area and sex are nearer to a total that includes them.
with
    spans as (
        select
            geo, sex, min(first_age(age)) as youngest, max(coalesce(last_age(age), 999)) as oldest, fsum(n) as weights
        from base_joint
        where n > 0
        group by geo, sex
    ),
    known as (select *, $outside as is_other_age from base_known),
    compared as (
        select
            known.*,
            weights,
            weights is null or coalesce(last_age(age) < youngest or first_age(age) > oldest, false) as is_beyond,
            if(spans.geo is null and weights is not null, '', known.geo) as own_geo,
            if(spans.sex is null and weights is not null, '', known.sex) as own_sex
        from known
        left join spans on coalesce(spans.geo = known.geo, true) and coalesce(spans.sex = known.sex, true)
    )
select * exclude (weights, is_beyond, own_geo, own_sex)
from compared
qualify
    is_other_age
    or is_beyond
    and coalesce(weights, 0) < fsum(if(is_other_age, 0, if(is_beyond, n / 2, n))) over (partition by own_geo, own_sex)
;

-- name: persons
select
    fsum(n) filter (is_other_age),
    fsum(n) filter (not is_other_age),
    list_sort(list(distinct geo || ' ' || sex) filter (not is_other_age and n > 0))
from base_unsurveyed
