-- Each flow of `matrix`, as the emigration of its origin and as the immigration of its destination.
-- Grain: that of `matrix`, and direction.
-- Reads: matrix
select *, origin as geo, 'emigration' as direction, if(destination = 'world', 'world', 'system') as partner
from matrix
where origin <> 'world'
union all
select *, destination, 'immigration', if(origin = 'world', 'world', 'system')
from matrix
where destination <> 'world'
