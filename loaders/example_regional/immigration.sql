-- 90,000 immigrants a year, at the ages of the standard schedule.
select
    'Madeup' as geo,
    sex,
    age::varchar as age,
    round(
        45000 * rogers_castro_standard(age) / sum(rogers_castro_standard(age) order by age) over (partition by sex)
    ) as n,
    'assumed: made up for the example' as source
from range(85) as ages(age)
cross join (values ('F'), ('M')) as sexes(sex)
