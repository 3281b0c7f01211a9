-- Emigration at the ages of the standard schedule.
select
    'Madeup' as geo,
    if(age = 100, '100+', age::varchar) as age,
    round(0.5 * rogers_castro_standard(age), 6) as rate,
    'assumed: made up for the example' as source
from range(101) as ages(age)
