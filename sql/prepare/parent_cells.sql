-- The parent's figures for the run's areas and years. Grain: geo, year, sex, age, component. Units: persons.
-- Reads: input.national_projection, parent_age
select geo, year, sex, parent_age.age, component, exact_sum(n) as n
from input.national_projection as given
inner join parent_age on given.age = parent_age.label
where
    geo in (select unnest($areas::varchar[]))
    and year between $first_year and $last_year - (component != 'population')::integer
group by all
