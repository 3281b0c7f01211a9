-- The figures that models 3 and 4 assume, each with its source. Grain: name.
-- `first_age` and `peak_to_half` are alpha and H - P of Schmertmann's (2003) schedule of fertility, in years.
select name, value::double as value, source
from
    (
        values
            ('long_run_tfr', 1.85, 'assumed: reached in 2150, it gives the rates for 2060 in Lanzieri (2011), Table 4'),
            ('first_age', 12.7, 'assumed: the median of fits to the UN''s rates of 2010 in the demo''s countries'),
            ('peak_to_half', 5.3, 'assumed: the median of the same fits'),
            ('second_generation_women', 0.053, 'the EU''s Labour Force Survey of 2008, in Lanzieri (2011), note 12'),
            ('second_generation_men', 0.054, 'the same survey')
    ) as parameter(name, value, source)
