-- The donors who agree with each group of receivers in the first $level columns of the order.
-- Grain: receiver_group, level, value. A group may match several of the donors' labels, which are pooled.
-- Reads: donor, receiver_group
with
    coarse as (
        select $labels, is_child, value, list_sum(list_sort(list(weight))) as weight, sum(sample) as sample
        from donor
        group by all
    )
select receiver_group, $level as level, value, list_sum(list_sort(list(weight))) as weight, sum(sample) as sample
from receiver_group as fine, coarse, $label_tables
where $holds and coalesce(fine.is_child = coarse.is_child, true)
group by all
