-- The groups that would count some migrants twice.
-- Reads: level, profile
select 'age=' || one.level as cell, 'it overlaps ' || other.level || '; use the same age groups everywhere' as problem
from level as one
inner join level as other on one.letter = 'A' and other.letter = 'A' and one.level <> other.level
where first_age(other.level) between first_age(one.level) and coalesce(last_age(one.level), first_age(other.level))
union all
select 'citizenship=' || level, 'a total would count its migrants twice; leave citizenship empty, or the rows out'
from level
where lower(level) = 'total'
union all
select distinct 'age=' || age, 'two labels name this age group; keep one'
from (from profile group by all having count(*) > 1)
