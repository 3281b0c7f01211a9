-- The rows of a table of terms, with birthplace and birth group replaced by each origin that they match.
-- Reads: prepared.origin_class, term
with origin as (select distinct origin, birth_group, named_birthplace from prepared.origin_class)

select term.* exclude (birthplace, birth_group), origin.origin
from term
inner join
    origin
    on coalesce(term.birth_group = origin.birth_group, true)
    and (term.birthplace is null or term.birthplace = origin.named_birthplace)
where term.birthplace is not null or term.birth_group is not null
union all
select * exclude (birthplace, birth_group), null
from term
where birthplace is null and birth_group is null
