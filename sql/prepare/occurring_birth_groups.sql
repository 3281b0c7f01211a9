-- The birth groups that someone can belong to: all of them if people move between areas.
-- Reads: input.destination, prepared.immigration, prepared.origin, prepared.population
select birth_group
from prepared.origin
where
    birth_group = 'native'
    or exists (from input.destination where destination != 'world' and share > 0)
    or (geo, birthplace) in (
        select (geo, birthplace)
        from prepared.population
        union
        select (geo, birthplace)
        from prepared.immigration
    )
