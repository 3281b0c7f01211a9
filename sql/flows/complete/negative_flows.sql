-- The flows with the world for which a known total leaves no room.
-- Reads: output.flow
select
    flow_name(origin, destination, period_name(year, last_year)) as cell,
    format(
        'the flows within the system exceed the total for all partners by {:.1f}; check it, or give the system''s too',
        - n
    ) as problem
from output.flow
where n < 0
