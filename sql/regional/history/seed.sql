-- Whether a year's fit is by age reached: it follows the narrowest age groups. Grain: country, year.
-- Reads: regional.expected, regional.target
create or replace table regional.age_definition as
select
    country, year,
    coalesce(arg_min(is_reached, (oldest - youngest, is_reached)) filter (youngest < 100), true) as is_reached
from regional.target
group by all;

-- The seed of a fit of events: those `expected` by age reached, by the definition of age that the targets have.
-- Grain: geo, year, sex, age. A floor lets every cell take a target.
create or replace table regional.fit as
select
    geo, year, sex, age,
    1e-6 + if(
        is_reached,
        n,
        if(age in (0, 100), n, n / 2) + coalesce(lead(n) over (partition by geo, year, sex order by age), 0) / 2
    ) as n
from regional.expected
inner join regional.age_definition using (country, year);
