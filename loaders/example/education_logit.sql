-- QuantMig's Table 2. Its terms for religion and language are left out, since the example has neither.
-- Luxembourg and Malta have no terms, and so are like the reference country, Austria.
select
    education_at_least as at_least,
    if(term like 'cohort%', 'cohort', null) as term,
    if(term like '%country', category, null) as geo,
    sex,
    if(term = 'region_of_birth', category, null) as birthplace,
    if(term = 'mother_education', category, null) as mother_education,
    coefficient,
    'QuantMig D8.2 (2023), Table 2' as source
from example.quantmig_table02_education_logit
where term not in ('religion', 'language')
union all by name
select
    geo, at_least, 0 as coefficient, 'assumed: like Austria, the reference of QuantMig D8.2 (2023), Table 2' as source
from (values ('LU'), ('MT')) as countries(geo)
cross join (values ('medium'), ('high')) as levels(at_least)
