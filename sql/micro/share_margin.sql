-- The arrivals that each category of a trait is to have. Grain: year, category. One without a share gets nobody.
-- Where no donor has the trait, every category is a candidate.
-- Reads: prepared.immigrant_share, profile
create or replace table profile as
from profile where $trait is not null
union all by name
select profile.* replace (category as $trait, n / count(*) over (partition by profile.rowid) as n)
from profile
cross join (select distinct category from prepared.immigrant_share where dimension = $dimension)
where $trait is null;

select year, category as $trait, total.n * coalesce(share, 0) as n
from (select distinct year, $trait as category from profile)
full join (select * from prepared.immigrant_share where dimension = $dimension) using (year, category)
inner join (select year, exact_sum(n) as n from profile group by year) as total using (year)
