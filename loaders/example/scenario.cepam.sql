-- CEPAM's seven scenarios.
select 'cepam_' || name as scenario, 'cepam_' || inherits as parent, description, 'CEPAM (2020), Table S7' as source
from
    (
        values
            ('baseline', null, '10 million arrivals in five years, as in 2013-2016'),
            ('baseline_swedish_lf', 'baseline', 'participation reaches that of Sweden by 2050'),
            ('canadian', 'baseline', 'twice the arrivals, educated as those to Canada are'),
            ('canadian_swedish_lf', 'canadian', 'participation reaches that of Sweden by 2050'),
            ('canadian_hi_int', 'canadian', 'immigrants take part in the labour force as others do by 2050'),
            (
                'canadian_lo_ed_lo_int',
                'canadian',
                'arrivals educated as those to Italy, and integration as in Denmark by 2050'
            ),
            ('japanese', 'baseline', '1.2 million arrivals in five years, educated as those to Canada are')
    ) as scenarios(name, inherits, description)
