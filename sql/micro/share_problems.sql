-- What is wrong with the shares of arrivals' traits. Grain: year and dimension, or category.
-- Reads: prepared.immigrant_share
select
    concat('year=', year, ', dimension=', dimension, ', sum=', round(sum(share), 6)) as cell,
    'the shares must sum to 1' as problem
from prepared.immigrant_share
group by year, dimension
having abs(sum(share) - 1) > $tolerance
union
select 'category=' || category, 'this must be low, medium or high'
from prepared.immigrant_share
where dimension like '%education' and category not in ('low', 'medium', 'high')
