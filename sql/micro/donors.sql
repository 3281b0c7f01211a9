-- The traits of each group of residents whom arrivals may copy (QuantMig 2023, section 2.2.5). Grain: group and traits.
--
-- The groups, by rank, are of the arrivals' sex and aged 25-44: those who came from the same birthplace to the same
-- area within five years; from the birthplace to any area; from the birth group to the area within five years; then the
-- same three at any time; the area's residents; and last, anyone at all.
-- Reads: micro.stratum, prepared.origin, prepared.population
create or replace table donor as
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

    ranked as (
        select *, unnest(donor_pools(geo, sex, birthplace, birth_group)) as pool, unnest(range(8)) as rank from resident
    ),

    offered as (
        select rank, pool, education, mother_education, religion, language, exact_sum(n) as n
        from ranked
        where (is_recent or rank > 2) and (is_adult or rank = 7)
        group by all
    )

select *, n / exact_sum(n) over (partition by rank, pool) as share
from offered;

-- The donors of each stratum of arrivals: the first of its groups that has anyone. Grain: stratum.
-- Strata of one year that copy the same group share a pool.
create or replace table micro.pool as
with
    asking as (
        select
            geo,
            sex,
            birthplace,
            unnest(donor_pools(geo, sex, birthplace, birth_group)) as donors,
            unnest(range(8)) as rank
        from (select distinct geo, sex, birthplace from micro.stratum)
        inner join prepared.origin using (geo, birthplace)
    ),

    chosen as (
        select *
        from asking
        semi join donor on asking.rank = donor.rank and asking.donors = donor.pool
        qualify rank = min(rank) over (partition by geo, sex, birthplace)
    )

select stratum, year, n, rank, donors, (dense_rank() over (order by year, rank, donors))::integer as pool
from micro.stratum
inner join chosen using (geo, sex, birthplace);

-- Each pool's arrivals, shared out as its donors' traits are. Grain: pool and traits. Units: persons.
select arriving.pool, year, donor.* exclude (rank, donors, n, share), rank <= 2 as is_recent, arriving.n * share as n
from (select pool, year, rank, donors, exact_sum(n) as n from micro.pool group by all) as arriving
inner join (select * rename(pool as donors) from donor) as donor using (rank, donors)
;
