-- Life expectancy at birth on the period-cohort plane, from the assumed probabilities (ex ante) and from the year's
-- whole deaths (ex post) (Eurostat 2021, section 6). Grain: geo, sex, indicator.
-- It is the sum, over ages reached, of those alive at the end of the year; the open group counts 1 / q times. Ex post,
-- the assumed probability stands in where a cohort is empty, or where nobody dies in the open group.
-- Reads: regional.account, regional.place
with
    schedule as (
        select
            *,
            if(entering = 0 or (age = 100 and deaths = 0), mortality, least(deaths / entering, 1)) as observed,
            unnest([false, true]) as is_ex_post,
            unnest([mortality, observed]) as q
        from regional.account
    ),

    survival as (
        select *, exp(sum((ln(greatest(1 - q, 1e-300)) * 1e12)::bigint) over by_age / 1e12) as alive
        from schedule
        window by_age as (partition by place, is_male, is_ex_post order by age rows unbounded preceding)
    )

select
    1 as replicate,
    geo,
    $year as year,
    'e0_' || lower(sex) || if(is_ex_post, '_ex_post', '') as indicator,
    exact_sum(alive / if(age = 100, greatest(q, 1e-9), 1)) as value
from survival
inner join regional.place using (place, is_male)
group by geo, sex, is_ex_post
having max(mortality) filter (age = 100) > 0
