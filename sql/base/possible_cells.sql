-- The cells that can exist. Natives have no age at arrival and no duration of stay. For the others, age at arrival and
-- completed years of stay add up to the age, or to one less. Grain: every characteristic.
-- Reads: widened
with
    cleared as (
        select
            * replace (
                if(birthplace = geo, null, age_at_arrival) as age_at_arrival,
                if(birthplace = geo, null, duration) as duration
            )
        from widened
    )

select distinct *
from cleared
where
    coalesce(first_age(age_at_arrival), 0) + coalesce(first_age(duration), 0) <= coalesce(last_age(age), 999)
    and coalesce(last_age(age_at_arrival) + last_age(duration) + 1 >= first_age(age), true)
