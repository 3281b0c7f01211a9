-- Moves by age group: leavers follow the standard schedule, and choose by size and pull.
with
    choice as (
        select
            sending.geo as origin,
            receiving.geo as destination,
            receiving.size
            * receiving.pull
            / sum(receiving.size * receiving.pull order by receiving.geo) over (partition by sending.geo) as share
        from example.made_up_region as sending
        inner join example.made_up_region as receiving on sending.geo != receiving.geo
    )

select
    origin,
    destination,
    year,
    sex,
    age,
    round(n * leaving * rogers_castro_standard(first_age(age) + 2) / 0.011 * share) as n,
    source
from example.resident
inner join choice on geo = origin
where year < 2020
