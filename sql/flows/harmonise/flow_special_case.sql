-- The ratio that makes one side of a flow equal to the other (gamma and delta of equations 6-8).
-- Grain: origin, destination.
-- Reads: scaled
select
    special as reported_by,
    origin,
    destination,
    if(special = 'sending', receiving / sending, sending / receiving) as coefficient
from scaled
where special is not null
