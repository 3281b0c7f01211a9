-- Life expectancy at birth on the period-cohort plane, from the assumed probabilities (ex ante) and from the year's
-- whole deaths (ex post) (Eurostat 2021, section 6). Grain: geo, sex, indicator.
-- It is the sum, over ages reached, of those alive at the end of the year; the open group counts 1 / q times. Ex post,
-- the assumed probability stands in where a cohort is empty, or where nobody dies in the open group.
-- Reads: regional.account, regional.place
with
    schedule as (
        select
            place,
            is_male,
            age,
            mortality as ante,
            if(entering = 0 or (age = 100 and deaths = 0), mortality, least(deaths / entering, 1)) as post
        from regional.account
    ),

    survival as (
        select
            *,
            exp(sum((ln(greatest(1 - ante, 1e-300)) * 1e12)::bigint) over by_age / 1e12) as alive_ante,
            exp(sum((ln(greatest(1 - post, 1e-300)) * 1e12)::bigint) over by_age / 1e12) as alive_post
        from schedule
        window by_age as (partition by place, is_male order by age rows unbounded preceding)
    ),

    expectancy as (
        select
            place,
            is_male,
            exact_sum(alive_ante / if(age = 100, greatest(ante, 1e-9), 1)) as ante,
            exact_sum(alive_post / if(age = 100, greatest(post, 1e-9), 1)) as post
        from survival
        group by place, is_male
        having max(survival.ante) filter (age = 100) > 0
    )

select
    1 as replicate,
    geo,
    $year as year,
    'e0_' || lower(sex) || unnest(['', '_ex_post']) as indicator,
    unnest([ante, post]) as value
from expectancy
inner join regional.place using (place, is_male)
