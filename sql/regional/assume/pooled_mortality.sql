-- Probabilities of dying, pooled over the base years (Eurostat 2021, eq. 2). Grain: geo, sex, age reached.
-- One that is not strictly between 0 and 1 is taken from the nearest area above that has such a one, and in the last
-- resort from the national projection.
-- Reads: regional.ancestor, regional.area, regional.cohort, regional.deaths, regional.national_start, regional.region
with
    own as (
        select geo, sex, age, exact_sum(n) as deaths, exact_sum(entering) as at_risk
        from regional.deaths
        inner join regional.cohort using (geo, year, sex, age)
        group by all
    ),

    pooled as (
        select ancestor, sex, age, exact_sum(deaths) / nullif(exact_sum(at_risk), 0) as probability
        from own
        inner join regional.ancestor using (geo)
        where ancestor in (select geo from regional.area)
        group by all
        having probability > 0 and probability < 1
    ),

    nearest as (
        select geo, sex, age, arg_min(probability, steps) as probability
        from regional.ancestor
        inner join pooled using (ancestor)
        where geo in (select geo from own)
        group by all
    )

select country, geo, sex, age, coalesce(probability, mortality) as rate, at_risk as exposure
from own
inner join regional.region using (geo)
inner join regional.national_start using (country, sex, age)
left join nearest using (geo, sex, age)
