-- Steps 2-7: births by the mother's age, from the mean of the women at the year's beginning and those expected at its
-- end without internal migration. Grain: region, the child's sex, the mother's age reached; parts of the nation's
-- births. The ids and cells of men lie 101 after those of women.
-- Reads: regional.rate, regional.this_year
select
    id + child.shift as id,
    nation.cell,
    region as part,
    nation.births as total,
    rate.fertility
    * rate.entering
    * (1 + greatest(1 + rate.immigration - rate.mortality - rate.emigration, 0))
    / 2 as weight,
    size_share as fallback,
    null::double as cap
from regional.rate as rate
cross join (values (0), (101)) as child(shift)
inner join regional.this_year as nation on rate.cell + child.shift = nation.cell
where id % 202 < 101 and nation.births > 0
