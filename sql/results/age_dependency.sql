-- The age dependency ratio: ages 0-14 and 65+ over ages 15-64. Grain: replicate, geo, year.
-- Reads: output.population
select
    replicate,
    geo,
    year,
    'adr' as indicator,
    exact_sum(if(age between 15 and 64, 0, n::double)) / exact_sum(if(age between 15 and 64, n::double, 0)) as value
from output.population
group by all
having exact_sum(if(age between 15 and 64, n::double, 0)) > 0
