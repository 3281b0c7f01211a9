-- The traits that arrivals may copy. Grain: stratum and traits. `below` is the share in the rows before.
select
    stratum,
    education,
    mother_education,
    religion,
    language,
    (
        sum(to_units(n)) over (
            partition by stratum order by education, mother_education, religion, language, n rows unbounded preceding
        )
        - to_units(n)
    )
    / sum(to_units(n)) over (partition by stratum) as below
from profile
where to_units(n) > 0
