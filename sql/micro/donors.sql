-- The traits of each group of residents whom arrivals may copy (QuantMig 2023, section 2.2.5). Grain: group and traits.
--
-- The groups, by rank, are of the arrivals' sex and aged 25-44: those who came from the same birthplace to the same
-- area
-- within five years; from the birthplace to any area; from the birth group to the area within five years; then the same
-- three at any time; the area's residents; and last, anyone at all.
-- Reads: prepared.origin, prepared.population
with
    resident as (
        select
            geo,
            sex,
            birthplace,
            birth_group,
            age between 25 and 44 as is_adult,
            coalesce(last_age(duration) <= 5, false) as is_recent,
            if($copies_education, education, null) as education,
            mother_education,
            religion,
            language,
            exact_sum(n) as n
        from prepared.population
        inner join prepared.origin using (geo, birthplace)
        where n > 0
        group by all
    ),

    offered as (
        select rank, pool, education, mother_education, religion, language, exact_sum(n) as n
        from
            (
                select *, unnest(donor_pools(geo, sex, birthplace, birth_group)) as pool, unnest(range(8)) as rank
                from resident
            )
        where (is_recent or rank > 2) and (is_adult or rank = 7)
        group by all
    )

select *, n / exact_sum(n) over (partition by rank, pool) as share
from offered
