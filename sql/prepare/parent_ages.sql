-- The age that each label of the parent projection stands for, parsed once. Grain: label.
-- Reads: input.national_projection
select
    age as label,
    least(first_age(age), 100) as age,
    first_age(age) >= 100 or first_age(age) is not distinct from last_age(age) as is_single
from (select distinct age from input.national_projection)
