-- The actors on 1 January of $year, with labels. A dimension that is off is NULL.
-- Reads: actors
with
    described as (
        select
            *,
            $year - $first_year - born as age,
            label_of('birth_group', birth_group) = 'native' as is_native,
            case
                when age >= leaves_school_at
                then final_education
                when final_education = 2 and age >= medium_at
                then 1
                else 0
            end as education
        from actors
    )

select
    $year as year,
    id,
    nullif(mother, 0) as mother,
    to_persons(weight) as weight,
    label_of('geo', geo) as geo,
    label_of('sex', sex) as sex,
    $first_year + born as born,
    if('birthplace' in $shown, label_of('birthplace', birthplace), null) as birthplace,
    if('birthplace' in $shown, label_of('birth_group', birth_group), null) as birth_group,
    if(isfinite(arrived) and (arrived >= 0 or 'duration' in $shown), $first_year + arrived::double, null) as arrived,
    case
        when 'generation' not in $shown
        then null
        when is_native
        then if(mother_born_abroad > 0, '2', 'native')
        else if(arrived - born < 15, '1.5', '1')
    end as generation,
    label_of('education', education) as education,
    label_of('education', final_education) as final_education,
    if('student' in $shown, age >= 5 and age < leaves_school_at, null) as student,
    if('mother_education' in $shown, label_of('education', mother_education), null) as mother_education,
    if('labour_status' in $shown, label_of('labour_status', labour_status), null) as labour_status,
    label_of('religion', religion) as religion,
    label_of('language', language) as language
from described
