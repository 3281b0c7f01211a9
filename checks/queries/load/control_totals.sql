-- The detail of a file adds up to the totals that the file gives, apart from rounding.
-- Each figure may be off by half a $unit. Over many parts those errors cancel: 1.5 sqrt(parts) is five standard errors.
-- Reads: compared_totals
select
    cell,
    sign(detail - total)
    * greatest(abs(detail - total) - $unit * least((parts + 1) / 2, 1.5 * sqrt(parts)) - 1e-9 * abs(total), 0)
    + 0 * (detail - total) as residual
from compared_totals
