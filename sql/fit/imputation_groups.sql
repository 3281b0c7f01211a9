-- The rows to impute, in groups that agree in all the columns of the order, and the donors added up in the same way.
-- Grain: receiver by record; donor by its labels and value. A row that has a value is in no group.
create or replace table receiver as
select
    rowid + 1 as record,
    $persons as n,
    if($is_missing, dense_rank() over (order by $order, null), null) as receiver_group,
    $keys
from $receivers;

create or replace table receiver_group as
select distinct * exclude (record, n) from receiver where receiver_group is not null;

create or replace table donor as
select $labels, $variable as value, list_sum(list_sort(list($weight))) as weight, sum($sample) as sample
from $donors
where $variable is not null and $weight > 0
group by all
