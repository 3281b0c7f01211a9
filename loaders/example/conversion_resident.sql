-- The base population on which emigration is converted, by the lowest age of each group.
select geo, sex, first_age(age) as age, if(birthplace = geo, 'native', birth_group) as birth_group, n
from input.population
inner join input.birthplace using (birthplace)
