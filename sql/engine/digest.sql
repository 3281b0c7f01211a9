-- The number of rows in a relation, and the sums of the two halves of each row's MD5. Whole 128-bit numbers would be
-- summed as doubles, whose sum depends on the order.
with hashed as (select md5_number(row(*columns(*))::varchar) as hash from $relation)

select count(*), sum((hash >> 64)::ubigint), sum((hash & 18446744073709551615)::ubigint)
from hashed
