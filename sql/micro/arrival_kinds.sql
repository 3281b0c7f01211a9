-- Each combination of traits that the arrivals are given. Grain: kind.
-- Reads: prepared.immigration
select (row_number() over (order by education, mother_education, religion, language))::integer as kind, *
from (select distinct education, mother_education, religion, language from prepared.immigration)
