-- The converted rates at single ages. Grain: geo, year, sex, birth_group, age.
-- Reads: converted
select * replace (unnest(range(age, if(age = 100, $top_age + 1, age + 5)))::integer as age) from converted
