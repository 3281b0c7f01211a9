-- Step 1: each cohort on 1 January, with the year's rates (Eurostat 2021, eq. 5, 10, 23 and 30-32).
-- Grain: region, sex, age reached. `gap` is the part of the first year's differences that is left.
-- Until the births are known, those aged 0 stand in for them. The later steps fill in the events.
-- Reads: regional.account, regional.assumption, regional.nation
create or replace table regional.this_year as
select *, greatest(1 - (year - $start) / ($convergence_year - $start), 0) as gap
from regional.nation
where year = $year;

create or replace table regional.rate as
with
    aged as (
        select if(id % 101 = 100, id, id + 1) as id, population_end as n from regional.account
        union all
        select id, population_end from regional.account where id % 101 = 0
    )

select
    id, cell, region, size_share, opening.entering,
    least(mortality * (1 + gap * (mortality_ratio - 1)), 1) as mortality,
    fertility * (1 + gap * (fertility_ratio - 1)) as fertility,
    immigration * (1 + gap * (immigration_ratio - 1)) as immigration,
    emigration * (1 + gap * (emigration_ratio - 1)) as emigration,
    gap * out_probability as out_probability,
    base_share + gap * (in_share - base_share) as in_share,
    0::bigint as births, 0::bigint as immigrants, 0::bigint as deaths, 0::bigint as emigrants,
    0::bigint as moves_out, 0::bigint as moves_in
from regional.assumption
inner join (select id, sum(n)::bigint as entering from aged group by id) as opening using (id)
inner join regional.this_year using (cell);
