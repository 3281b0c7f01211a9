-- The double-entry matrix times the factors, before special cases.
-- Grain: origin, destination. Persons per year.
-- Reads: output.flow_factor, pooled
select origin, destination, receiving * immigration.factor as receiving, sending * emigration.factor as sending, special
from pooled
inner join output.flow_factor as immigration on (immigration.geo, immigration.direction) = (destination, 'immigration')
inner join output.flow_factor as emigration on (emigration.geo, emigration.direction) = (origin, 'emigration')
