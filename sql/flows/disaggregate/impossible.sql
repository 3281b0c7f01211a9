-- The flows whose components leave no cell above zero.
-- Reads: output.flow_by_age_sex, output.flow_by_citizenship
select distinct
    flow_name(origin, destination, year) as cell,
    'its origin and its destination have no age group and sex with migrants in common' as problem
from output.flow_by_age_sex
where n is null
union all
select distinct
    concat_ws(', ', 'direction=' || direction, cell_name(geo, year, sex), 'age=' || age),
    'the components give zero to every group of citizenship'
from output.flow_by_citizenship
where n is null
