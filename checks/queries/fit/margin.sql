-- The fitted cells add up to each row of the margin.
-- The residual is relative to the target. Whole numbers must meet a whole target, or else one of its two neighbours,
-- and their residual is in persons.
-- Reads: meta.fit_residual
select
    cell,
    case
        when $is_whole
        then fitted - least(greatest(fitted, floor(target + 1e-6)), ceil(target - 1e-6))
        else (fitted - target) / if(target = 0, 1, target)
    end as residual
from meta.fit_residual
where margin = $margin and step = $in_step
