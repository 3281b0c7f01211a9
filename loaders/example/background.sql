-- Fertility by background in 2007. Nine countries' figures are by citizenship, for want of any by country of birth.
insert into input.background_fertility by name
select
    country as geo,
    year,
    if(birth_group = 'native', 'national', 'foreign') as background,
    max(value) filter (indicator = 'tfr') as tfr,
    max(value) filter (indicator = 'mean_age_at_childbirth') as mean_age,
    'Lanzieri (2011), Table 4, by ' || replace(classification, '_', ' ') as source
from example.lanzieri_table4_fertility
where year = 2007 and value is not null
group by all;

-- What model 4 adds to the base: the difference between the stocks of models 4 and 3. Units: persons.
insert into input.background_adjustment by name
select
    country as geo,
    1000 * sum(if(model = 4, thousands, - thousands)) as added,
    'assumed: as many as in 2008 in Lanzieri (2011), Table 6bis' as source
from example.lanzieri_table6bis_stocks_2008
group by country;
