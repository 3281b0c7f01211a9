-- The factor on the odds of participation under which the base, with its effects, has the given rates on average.
-- Grain: geo, sex, age; one factor for each five-year group, found by Newton's method on the log odds.
-- Reads: effects, people, prepared.participation
with recursive
    cell as (
        select people.geo, people.sex, people.age, n, rate, coalesce(total, 0) as effect
        from people
        inner join prepared.participation as rates on rates.year = $year and $same_rate
        left join effects on effects.year = $year and $same_effect
    ),

    mix as (
        select geo, sex, age - age % 5 as band, rate, logit(rate) + effect as logit, exact_sum(n) as n
        from cell
        where rate > 0 and rate < 1
        group by all
    ),

    solving as (
        select distinct geo, sex, band, 0::double as shift, 0 as pass
        from mix
        union all
        select
            geo,
            sex,
            band,
            shift + least(
                greatest(
                    exact_sum(n * (rate - logistic(logit + shift)))
                    / greatest(exact_sum(n * logistic(logit + shift) * (1 - logistic(logit + shift))), 1e-9),
                    -1.5
                ),
                1.5
            ),
            pass + 1
        from solving
        inner join mix using (geo, sex, band)
        where pass < 12
        group by geo, sex, band, shift, pass
    )

select geo, sex, unnest(range(band, band + 5)) as age, exp(shift) as odds
from solving
where pass = 12
