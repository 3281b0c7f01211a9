-- Scale the shares in $table to sum to one over $keys, which removes what rounding leaves.
-- The result is the sums that are further from one than $tolerance. Grain: the first such cell of each $first_key.
create or replace table off_one as
select struct_pack($keys) as key, exact_sum(share * 1e6) / 1e6 as total
from $table
group by $keys
having abs(total - 1) > 1e-14;

update $table set share = share / total from off_one where struct_pack($keys) = off_one.key;

select distinct
    on ($first_key) concat_ws(', ', $labels) as cell,
    'the shares sum to ' || round(total, 6) || ', not to one' as problem
from (select unnest(key), total from off_one)
where abs(total - 1) > $tolerance
order by $keys
