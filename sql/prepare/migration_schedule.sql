-- The shares of migrants at single ages. Grain: sex, age.
-- A group's share is spread evenly, an open one's over five years.
-- Reads: input.migration_schedule
with
    band as (
        select sex, share, first_age(age) as youngest, coalesce(last_age(age), first_age(age) + 4) as oldest
        from input.migration_schedule
    )

select sex, least(age, 100)::integer as age, sum(share order by share) as share
from (select sex, unnest(range(youngest, oldest + 1)) as age, share / (oldest - youngest + 1) as share from band)
group by all
