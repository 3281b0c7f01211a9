-- Each cell of the seed, split among the $new characteristics of the margin's rows that hold it, if it can then exist.
-- Natives have no age at arrival and no duration of stay. For the others, age at arrival and completed years of stay
-- add up to the age, or to one less. Grain: every characteristic.
-- Reads: base_seed
with
    holding as (
        select fine.rowid as cell, coarse.* from base_seed as fine, $margin as coarse, $label_tables where $holds
    ),
    offered as (select distinct cell, $new from holding),
    split as (select $columns from base_seed as seed left join offered on seed.rowid = offered.cell),
    cleared as (
        select
            * replace (
                if(birthplace = geo, null, age_at_arrival) as age_at_arrival,
                if(birthplace = geo, null, duration) as duration
            )
        from split
    )

select distinct *
from cleared
where
    coalesce(first_age(age_at_arrival), 0) + coalesce(first_age(duration), 0) <= coalesce(last_age(age), 999)
    and coalesce(last_age(age_at_arrival) + last_age(duration) + 1 >= first_age(age), true)
