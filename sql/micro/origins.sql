-- The origin of each birthplace, seen from each area. Grain: geo, birthplace.
-- Birthplaces of one birth group share an origin unless a coefficient names them.
-- Reads: named, prepared.origin
select origin.*, named.birthplace as named_birthplace, to_json([birth_group, named.birthplace])::varchar as origin
from prepared.origin as origin
left join named on origin.birthplace = named.birthplace
