-- Each receiver's persons, shared among the values of the variable as the donors are at the finest level that has
-- enough of them (QuantMig 2023, section 2.1.1). A row that has a value stays whole. Grain: record, value.
-- Reads: donor_match, receiver
create or replace table imputed_part as
with
    levels as (
        select receiver_group, level, list_sum(list_sort(list(weight))) as total
        from donor_match
        group by all
        having sum(sample) >= $minimum
    ),
    finest as (from levels qualify level = max(level) over (partition by receiver_group)),
    shares as (select *, weight / total as share from donor_match inner join finest using (receiver_group, level))
select record, receiver_group, level, value, n * coalesce(share, 1) as n
from receiver
left join shares using (receiver_group);

select $columns
from $receivers as old
inner join imputed_part as part on old.rowid + 1 = part.record
order by part.record, part.value
