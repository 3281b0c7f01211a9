-- Step 1: each cohort on 1 January, with the year's rates (Eurostat 2021, eq. 5, 10, 23 and 30-32).
-- Grain: country, sex, age reached, with lists over the regions. `gap` is the part of the first year's differences
-- that is left. Until the births are known, those aged 0 stand in for them.
-- Reads: regional.account, regional.cell, regional.nation
with
    last_year as not materialized(select cell, age, population_end from regional.account where year = $year - 1),

    opening as (
        select cell + 1 as cell, population_end as entering
        from last_year
        where age < 99
        union all
        select cell, population_end
        from last_year
        where age = 0
        union all
        select oldest.cell, list_transform(oldest.population_end, lambda n, i:n + younger.population_end[i])
        from last_year as oldest
        inner join last_year as younger on oldest.cell = younger.cell + 1
        where oldest.age = 100 and younger.age = 99
    ),

    this_year as (
        select * exclude (entering), greatest(1 - (year - $start) / ($convergence_year - $start), 0) as gap
        from regional.nation
        where year = $year
    )

select
    cell,
    cell.sex,
    cell.age,
    geos,
    size_share,
    births as all_births,
    immigrants as all_immigrants,
    deaths as all_deaths,
    emigrants as all_emigrants,
    entering,
    [least(mortality * (1 + gap * (ratio - 1)), 1) for ratio in mortality_ratio] as mortality,
    [fertility * (1 + gap * (ratio - 1)) for ratio in fertility_ratio] as fertility,
    [immigration * (1 + gap * (ratio - 1)) for ratio in immigration_ratio] as immigration,
    [emigration * (1 + gap * (ratio - 1)) for ratio in emigration_ratio] as emigration,
    [gap * probability for probability in out_probability] as out_probability,
    list_transform(base_share, lambda share, i:share + gap * extra_share[i]) as in_share
from regional.cell as cell
inner join opening using (cell)
inner join this_year using (cell)
