-- The shares of migrants by sex and age where the user gives none. Grain: sex, age.
select
    sex,
    age::varchar as age,
    rogers_castro_standard(age)
    / 2
    / (select sum(rogers_castro_standard(range) order by range) from range(85)) as share,
    'assumed: half of each sex, at ages 0-84 by the standard schedule of Rogers and Castro (1981)' as source
from range(85) as ages(age)
cross join (values ('F'), ('M')) as sexes(sex)
