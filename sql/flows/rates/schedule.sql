-- The age groups of the rates: the matrix's own, or else single ages weighted by the standard migration schedule.
-- Grain: age (a single one).
-- Reads: matrix
with
    groups as (
        select distinct age as matrix_age, first_age(age) as youngest, last_age(age) as oldest
        from (select distinct age from matrix)
    )
select
    age,
    matrix_age,
    coalesce(matrix_age, if(age = 100, '100+', age::varchar)) as label,
    if(matrix_age is null, rogers_castro_standard(age), 1) as weight
from range(101) as ages(age)
inner join groups on age between coalesce(youngest, 0) and coalesce(oldest, 100)
