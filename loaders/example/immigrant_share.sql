-- The education of adult arrivals. The printed shares sum to 1.01.
select
    'education' as dimension,
    education as category,
    share / (exact_sum(share * 100) over () / 100) as share,
    'CEPAM (2020), Table S2, baseline, rescaled to one' as source
from example.cepam_table_s2_immigrant_education
where assumption = 'baseline'
