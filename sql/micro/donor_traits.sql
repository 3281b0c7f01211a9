-- Each pool's arrivals, shared out as its donors' traits are. Grain: pool and traits. Units: persons.
-- Reads: donor, micro.pool
select
    arriving.pool,
    year,
    education,
    mother_education,
    religion,
    language,
    donor.rank <= 2 as is_recent,
    arriving.n * share as n
from (select pool, year, rank, donors, exact_sum(n) as n from micro.pool group by all) as arriving
inner join donor on arriving.rank = donor.rank and arriving.donors = donor.pool
