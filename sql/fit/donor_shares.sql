-- The distribution of the imputed variable for each group of receivers, from the finest level that has enough donors.
-- Grain: receiver_group, value (QuantMig 2023, section 2.1.1).
-- Reads: donor_match
with
    pooled as (
        select receiver_group, level, value, list_sum(list_sort(list(weight))) as weight, sum(sample) as sample
        from donor_match
        group by all
    ),
    levels as (
        select receiver_group, level, list_sum(list_sort(list(weight))) as total
        from pooled
        group by all
        having sum(sample) >= $minimum
    ),
    finest as (from levels qualify level = max(level) over (partition by receiver_group))
select receiver_group, level, value, weight / total as share
from pooled
inner join finest using (receiver_group, level)
