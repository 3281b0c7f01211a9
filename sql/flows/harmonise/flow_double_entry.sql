-- The two adjusted matrices (Tables 5 and 12).
-- Grain: origin, destination. Persons per year.
-- Reads: output.flow_special_case, scaled
select
    origin,
    destination,
    receiving * if(reported_by = 'receiving', coefficient, 1) as receiving,
    sending * if(reported_by = 'sending', coefficient, 1) as sending
from scaled
left join output.flow_special_case using (origin, destination)
