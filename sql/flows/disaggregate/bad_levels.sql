-- The groups that would count some migrants twice.
-- Reads: age_table, figure, profile
select distinct
    concat_ws(', ', 'geo=' || one.geo, 'age=' || one.age) as cell,
    'it overlaps ' || other.age || ' in the same table; keep one' as problem
from age_table as one
inner join age_table as other using (table_id)
where one.age <> other.age and other.youngest >= one.youngest and other.youngest < one.beyond
union all
select distinct
    'citizenship=' || citizenship, 'a total would count its migrants twice; leave citizenship empty, or the rows out'
from figure
where lower(citizenship) = 'total'
union all
select distinct 'age=' || age, 'two labels name this age group; keep one'
from (select age from profile group by table_id, sex, age, citizenship having count(*) > 1)
