-- The traits of the residents whom each stratum of arrivals copies (QuantMig 2023, section 2.2.5).
-- Grain: stratum and traits. Units: the stratum's persons.
--
-- The donors are the first of these groups that has anyone, each of the arrivals' sex and aged 25-44: those who came
-- from the same birthplace to the same area within five years; from the birthplace to any area; from the birth group to
-- the area within five years; then the same three at any time; the area's residents; and last, anyone at all.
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
    ),

    size as (select rank, pool, exact_sum(n) as n from offered group by all),

    asking as (
        select
            geo,
            sex,
            birthplace,
            unnest(donor_pools(geo, sex, birthplace, birth_group)) as pool,
            unnest(range(8)) as rank
        from (select distinct geo, sex, birthplace from micro.stratum)
        inner join prepared.origin using (geo, birthplace)
    ),

    chosen as (
        select geo, sex, birthplace, rank, pool, size.n as size
        from asking
        inner join size using (rank, pool)
        qualify rank = min(rank) over (partition by geo, sex, birthplace)
    )

select
    stratum.stratum,
    stratum.year,
    education,
    mother_education,
    religion,
    language,
    rank <= 2 as is_recent,
    stratum.n * offered.n / chosen.size as n
from micro.stratum as stratum
inner join chosen using (geo, sex, birthplace)
inner join offered using (rank, pool)
