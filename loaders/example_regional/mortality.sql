-- The country's death rates.
select * replace ('Madeup' as geo), 'assumed: as for Austria in UN WPP 2024' as source
from example.un_mortality
where geo = 'AT'
