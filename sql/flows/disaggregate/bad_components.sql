-- The given components that the models do not have.
-- Reads: supplied
select distinct
    concat_ws(
        ', ', 'direction=' || direction, 'geo=' || geo, 'sex=' || sex, 'age=' || age, 'citizenship=' || citizenship
    ) as cell,
    case
        when letters = '' or length(letters) + (geo is not null)::integer > 2
        then 'a component has one or two of geo, age, sex and citizenship, and geo is not one alone'
        when direction is null and coalesce(geo, citizenship) is not null
        then 'a component with geo or citizenship needs a direction'
        when direction is not null and coalesce(geo, citizenship) is null
        then 'the components of age and sex alone are for both directions; leave direction empty'
        when count(*) over (partition by direction, geo, year, sex, age, citizenship) > 1
        then 'two labels name this age group; keep one'
    end as problem
from supplied
qualify problem is not null
