-- What model 4 adds to the base: the difference between the stocks of models 4 and 3. Units: persons.
select
    country as geo,
    1000 * sum(if(model = 4, thousands, - thousands)) as added,
    'assumed: as many as in 2008 in Lanzieri (2011), Table 6bis' as source
from example.lanzieri_table6bis_stocks_2008
group by country
