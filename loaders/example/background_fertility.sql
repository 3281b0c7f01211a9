-- Fertility by background in 2007. Nine countries' figures are by citizenship, for want of any by country of birth.
select
    country as geo,
    year,
    if(birth_group = 'native', 'national', 'foreign') as background,
    max(value) filter (indicator = 'tfr') as tfr,
    max(value) filter (indicator = 'mean_age_at_childbirth') as mean_age,
    'Lanzieri (2011), Table 4, by ' || replace(classification, '_', ' ') as source
from example.lanzieri_table4_fertility
where year = 2007 and value is not null
group by all
