-- The parent's births. Grain: year, geo, sex of the child, mother's age reached.
-- Reads: prepared.national_projection
select year, geo, sex, age, n from prepared.national_projection where component = 'births' and n > 0 order by year
