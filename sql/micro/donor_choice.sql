-- The donors of each stratum of arrivals: the first of its groups that has anyone. Grain: stratum.
-- Strata of one year that copy the same group share a pool.
-- Reads: donor, micro.stratum, prepared.origin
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
inner join chosen using (geo, sex, birthplace)
