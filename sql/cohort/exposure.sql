-- The parts of which the steps `year`, `moves` and `events` are made.
-- Reads: cohort.member, cohort.risk, cohort.stock
-- name: members
-- All who are present in $year, with the schedules of the relation $risk. Grain: member; lists by age reached.
-- `of_births` is the member's share of its family's children.
select member, receiver, family, kind, area, sex, birth_shares[$year - $first_year + 1] as of_births, risk.*, present
from $risk as risk
inner join cohort.member using (stratum)
inner join (select member, present from cohort.stock where year = $year) using (member)
;

-- name: with_lists
-- The $rows with the further lists that a table has for some years.
select *
from $rows
left join (select $keys, $lists from $table where year >= $since and year < $until) using ($keys)
;

-- name: without_lists
select *, $nulls
from $rows
;

-- name: paths
-- Each stratum's schedules for the period that holds $year, of which the share `t` has gone.
select *, ($year - first_year) / greatest(last_year - first_year, 1) as t
from cohort.risk
where first_year <= $year and last_year >= $year
;

-- name: hazards
-- Each stratum's schedules in $year. They are found once for all of its members.
-- `if_staying` is the share of entrants that survive if they cannot leave.
select
    *,
    list_transform(hazard, lambda rate:years_lived(rate)) as whole_year,
    list_transform(if($has_moves, death, null), lambda rate:years_lived(rate)) as if_staying
from
    (
        select *, plus(death, departure) as hazard
        from
            (
                select
                    stratum,
                    on_path(death, death_change, t) as death,
                    on_path(departure, departure_change, t) as departure,
                    on_path(net, net_change, t) as net
                from $paths
            )
    )
;

-- name: cells
-- The person-years of the relation $members. Grain: $keys, age reached; $lists gives each list a row for each age.
-- `possible` are the entrants after the cap on net emigrants.
with
    cell as (select $keys, t, born, $lists from $members),

    rated as (
        select
            * replace (
                death + t * death_change as death,
                departure + t * departure_change as departure,
                fertility + t * fertility_change as fertility,
                (net + t * net_change) * shares as net
            )
        from cell
    ),

    at_risk as (
        select *, death + departure as hazard, net + arrived + $movers + born * (age = 0)::integer as entered from rated
    ),

    timed as (select *, years_lived(hazard) as whole_year from at_risk),

    capped as (select *, capped_entrants(present, entered, hazard, whole_year) as possible from timed)

select *, person_years_of(present, possible, hazard, whole_year) as person_years
from capped
;

-- name: women
-- The women among the $members, before any of the year's children are counted.
select *, 0 as born
from $members
where sex = 'F'
;

-- name: births
-- The year's children of each family, from the $cells of its women. Grain: family.
-- A rate of fertility that is given for all ages holds for the year's girls too, and for their girls in turn.
with mother as (select *, if(age = 0, fertility * years_lived_after_entry(hazard), 0) as per_girl from $cells)

select
    family,
    exact_sum(fertility * person_years) as to_others,
    if(
        $infants_bear,
        greatest(
            to_others,
            (to_others + min(per_girl * (of_births > 0)::integer * least(entered, 0))) / (1 - max(per_girl * of_births))
        ),
        to_others
    ) as births
from mother
group by family
;
