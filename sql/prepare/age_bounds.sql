-- The bounds of each age label in `given`, parsed once per label. `oldest` is NULL for an open group.
-- Reads: given
select age, first_age(age) as youngest, last_age(age) as oldest
from (select distinct age from given)
where age is not null
