-- The traits that arrivals may copy. Grain: pool and traits. `below` is the share in the rows before.
select
    pool,
    education,
    mother_education,
    religion,
    language,
    (
        sum(to_units(n)) over (
            partition by pool order by education, mother_education, religion, language, n rows unbounded preceding
        )
        - to_units(n)
    )
    / sum(to_units(n)) over (partition by pool) as below
from profile
where to_units(n) > 0
