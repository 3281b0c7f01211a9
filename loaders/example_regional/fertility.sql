-- The country's fertility rates.
select * replace ('Madeup' as geo), 'assumed: as for Austria in UN WPP 2022' as source
from example.un_fertility
where geo = 'AT'
