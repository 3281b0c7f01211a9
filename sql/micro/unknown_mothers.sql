-- The chances of education, with those for an unknown mother's level replaced by a mixture of the known levels.
-- The weights are the education of the area's women aged 25-54, or equal if that is not known either.
-- Reads: chance, prepared.population
with
    women as (
        select geo, education as mother_education, exact_sum(n) as n
        from prepared.population
        where sex = 'F' and age between 25 and 54 and education is not null and n > 0
        group by all
    ),

    known as (select * from chance where mother_education is not null),

    weighted as (
        select known.*, if(geo in (select geo from women), coalesce(women.n, 0), 1) as n
        from known
        left join women using (geo, mother_education)
    )

select *
from known
union all by name
select * exclude (mother_education, chance, n), exact_sum(chance * n) / exact_sum(n) as chance
from weighted
group by all
