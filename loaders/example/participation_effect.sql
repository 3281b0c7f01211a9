-- Education takes CEPAM's coefficients. Arrivals from the eight world regions take QuantMig's three sets. Base
-- residents born outside Europe, whose region is not known, take CEPAM's two.
with
    stay as (
        select *, 'QuantMig D8.2 (2023), Table 3' as source
        from example.quantmig_table03_labour_force_immigrant
        union all by name
        select *, 'outside_eu_plus' as region_of_birth, 'CEPAM (2020), Table S3' as source
        from example.cepam_table_s3_labour_force_immigrant
        where age_at_immigration = '15_plus'
    ),

    -- QuantMig's equation 2 leaves North America and Oceania out of the terms for adult arrivals.
    region as (
        select birthplace
        from input.birthplace
        where birth_group = 'outside_eu_plus' and birthplace not in ('outside_eu_plus', 'north_america_oceania')
    ),

    adult_arrival as (
        select sex, education, birthplace, coefficient, 'QuantMig D8.2 (2023), Table 4' as source
        from example.quantmig_table04_labour_force_immigrant_education
        cross join region
        where is_reference = 0
        union all by name
        select country as geo, sex, birthplace, coefficient, 'QuantMig D8.2 (2023), Table 5' as source
        from example.quantmig_table05a_labour_force_immigrant_country
        cross join region
        where is_reference = 0
    )

select
    sex,
    if(age_at_immigration = '15_plus', region_of_birth, null) as birthplace,
    'outside_eu_plus' as birth_group,
    if(age_at_immigration = '15_plus', '1', '1.5') as generation,
    duration_min || coalesce('-' || duration_max, '+') as duration,
    coefficient,
    source
from stay
union all by name
select
    sex,
    education,
    if(term = 'education', null, 'outside_eu_plus') as birthplace,
    if(term = 'education', null, 'outside_eu_plus') as birth_group,
    if(term = 'education', null, '1') as generation,
    coefficient,
    'CEPAM (2020), Table S4' as source
from example.cepam_table_s4_labour_force_education
union all by name
select *, 'outside_eu_plus' as birth_group, '1' as generation
from adult_arrival
