-- The run kept what its rates should give, as runs of format 1 did not, so that its events can be checked.
-- Reads: output.expected_event
select
    'its events are not checked against its rates, since it is from format 1; `cohortdb runs DB repeat RUN` makes it anew'
    as cell,
    (count(*) = 0)::integer as residual
from output.expected_event
