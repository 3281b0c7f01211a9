-- The traits that arrivals may copy, numbered in the order in which chances fall on them. Grain: pool and traits.
-- Units: the kernels' fixed point.
-- Reads: profile
create or replace table micro.profile as
select
    row_number() over (order by pool, education, mother_education, religion, language, n) as profile,
    *,
    to_units(n) as units
from profile
where to_units(n) > 0;

select pool, units
from micro.profile
order by profile
