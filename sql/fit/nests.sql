-- Whether one of two columns groups the values of the other, judging by the pairs of values that the seed has.
-- Reads: ipf_pair
with counts as (select count(*) as pairs, count(distinct[a]) as firsts, count(distinct[b]) as seconds from ipf_pair)
select pairs = greatest(firsts, seconds) and least(firsts, seconds) between 2 and pairs - 1
from counts
