-- The seed of a fit of events: those `expected` by age reached, by the definition of age that the targets have.
-- Grain: geo, year, sex, age. A floor lets every cell take a target.
-- Reads: regional.age_definition, regional.expected
select
    geo,
    year,
    sex,
    age,
    1e-6 + if(
        is_reached,
        n,
        if(age in (0, 100), n, n / 2) + coalesce(lead(n) over (partition by geo, year, sex order by age), 0) / 2
    ) as n
from regional.expected
inner join regional.age_definition using (country, year)
