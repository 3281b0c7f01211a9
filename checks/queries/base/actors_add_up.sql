-- The weights of the actors add up to each cell of the base population, and no populated cell is without an actor.
-- The residual is in persons. Splitting an age group rounds each of its ages to 1e-9.
-- Reads: base_joint, output.base_actor
with
    cell as (
        select
            geo,
            sex,
            age,
            [
                birthplace,
                education,
                mother_education,
                age_at_arrival,
                duration,
                generation,
                labour_status,
                religion,
                language
            ] as traits,
            n
        from base_joint
    ),

    weights as (
        select
            geo,
            sex,
            age as single_age,
            [
                birthplace,
                education,
                mother_education,
                age_at_arrival,
                duration,
                generation,
                labour_status,
                religion,
                language
            ] as traits,
            fsum(weight) as weight
        from output.base_actor
        group by all
    ),

    -- Ages beyond the actors' highest are one group.
    bounds as (
        select age, least(first_age(age), $top_age) as youngest, least(last_age(age), $top_age) as oldest
        from (select distinct age from cell)
    ),

    banded as (
        select geo, sex, traits, youngest, max(oldest) as oldest, fsum(n) as n
        from cell
        inner join bounds using (age)
        group by all
    ),

    summed as (
        select geo, sex, traits, coalesce(youngest, single_age) as youngest, fsum(weight) as weight
        from weights
        left join
            (select * exclude (n), unnest(range(youngest, oldest + 1)) as single_age from banded) using (
                geo, sex, traits, single_age
            )
        group by all
    )

select
    concat_ws(', ', geo, sex, 'from age ' || youngest, nullif(array_to_string(traits, ', '), '')) as cell,
    if(n > 1e-7 and weight is null, null, coalesce(weight, 0) - coalesce(n, 0)) as residual
from banded
full join summed using (geo, sex, traits, youngest)
