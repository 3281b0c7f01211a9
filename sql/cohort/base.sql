-- The base population by kind. Grain: geo, kind, completed age.
-- Reads: cohort.birthplace, cohort.kind, prepared.level, prepared.population
select area.code as geo, kind.kind, population.age, exact_sum(population.n) as n
from prepared.population as population
inner join prepared.level as area on area.axis = 'geo' and area.label = population.geo
inner join cohort.birthplace as place using (birthplace)
inner join
    cohort.kind as kind
    on (population.sex, place.merged) = (kind.sex, kind.birthplace)
    and if($by_education, population.education, null) is not distinct from kind.education
where population.n > 0
group by all
