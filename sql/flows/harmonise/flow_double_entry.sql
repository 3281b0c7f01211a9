-- The double-entry matrix times the factors; the ratio that makes one side of a special case equal to the other (gamma
-- and delta of equations 6-8); and with both, the two adjusted matrices (Tables 5 and 12).
-- Grain: origin, destination. Persons per year.
-- Reads: output.flow_double_entry, output.flow_factor, output.flow_special_case, pooled
create or replace table scaled as
select pooled.* replace (receiving * immigration.factor as receiving, sending * emigration.factor as sending)
from pooled
inner join output.flow_factor as immigration on (immigration.geo, immigration.direction) = (destination, 'immigration')
inner join output.flow_factor as emigration on (emigration.geo, emigration.direction) = (origin, 'emigration');

insert into output.flow_special_case (reported_by, origin, destination, coefficient)
select special, origin, destination, if(special = 'sending', receiving / sending, sending / receiving)
from scaled
where special is not null;

insert into output.flow_double_entry by name
select
    origin,
    destination,
    receiving * if(reported_by = 'receiving', coefficient, 1) as receiving,
    sending * if(reported_by = 'sending', coefficient, 1) as sending
from scaled
left join output.flow_special_case using (origin, destination)
