-- An interval has two finite ends, from zero up, with its flow between them.
-- Reads: output.flow
select
    flow_name(origin, destination, year) as cell,
    if(
        coalesce(lower, upper) is null and isfinite(n) or isfinite(upper) and lower >= 0 and n between lower and upper,
        0,
        1
    ) as residual
from output.flow
