-- The rows to impute, in groups that agree in all the columns of the order, and the donors added up in the same way.
-- Grain: receiver by record; donor by its labels and value. A row that has a value is in no group.
-- `is_child` keeps children and adults apart, and is NULL for those who may be matched with either.
create or replace table receiver as
select
    rowid + 1 as record,
    $persons as n,
    if($is_missing, dense_rank() over (order by $order, $receiver_is_child), null) as receiver_group,
    $receiver_is_child as is_child,
    $keys
from $receivers;

create or replace table receiver_group as
select distinct * exclude (record, n) from receiver where receiver_group is not null;

create or replace table donor as
select
    $labels,
    $donor_is_child as is_child,
    $variable as value,
    list_sum(list_sort(list($weight))) as weight,
    sum($sample) as sample
from $donors
group by all
