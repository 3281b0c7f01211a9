-- Departures per person-year, for the cohort model. Grain: geo, year, sex, five-year age, birth group.
select
    geo,
    year,
    sex,
    if(age = 100, '100+', age || '-' || (age + 4)) as age,
    birth_group,
    rate,
    'assumed: QuantMig D8.2 (2023), Table 5, converted on the base population by the standard Rogers-Castro ages'
    as source
from converted
