-- Rates that differ by education, averaged over the latest known make-up of each cell.
-- Grain: replicate, geo, year, sex, age. An empty cell takes the plain mean of the levels that have a rate.
-- Reads: composition, prepared.level, rate
with
    known as (
        select label::integer as year, max(composition.year) as known_year
        from prepared.level
        inner join
            (select distinct year from composition) as composition
            on axis = 'year'
            and label::integer >= composition.year
        group by all
    ),

    weighted as (
        select rate.*, coalesce(composition.n, 0) as n
        from rate
        inner join known using (year)
        left join
            composition
            on (rate.trajectory, rate.geo, known.known_year, rate.sex, rate.age)
            = (composition.replicate, composition.geo, composition.year, composition.sex, composition.age)
            and rate.education is not distinct from composition.education
    )

select
    trajectory as replicate,
    geo,
    year,
    sex,
    age,
    coalesce(
        sum(rate * n order by education) / nullif(sum(n order by education) filter (rate is not null), 0),
        avg(rate order by education)
    ) as rate
from weighted
group by all
