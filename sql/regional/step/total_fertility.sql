-- The total fertility rate, from the assumed rates (ex ante) and from the year's whole births (ex post)
-- (Eurostat 2021, section 6 and eq. 6). Grain: geo, indicator.
-- Reads: regional.account, regional.place
with
    mother as (
        select
            place,
            sum(births) as births,
            max(fertility) as ante,
            sum(entering + population_end) filter (not is_male) / 2 as exposure
        from regional.account
        where births > 0 or not is_male
        group by place, age
    ),

    total as (
        select place, exact_sum(ante) as ante, coalesce(exact_sum(births / nullif(exposure, 0)), 0) as post
        from mother
        group by place
    )

select 1 as replicate, geo, $year as year, unnest(['tfr', 'tfr_ex_post']) as indicator, unnest([ante, post]) as value
from total
inner join regional.place using (place)
where not is_male
