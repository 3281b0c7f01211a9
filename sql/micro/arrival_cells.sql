-- The arriving actors in the kernels' codes (see CELL in udf/lifecourse/layout.py), in order of year.
select
    id,
    1 as actors,
    weight,
    year,
    age,
    code_of('geo', geo) as geo,
    code_of('birthplace', birthplace) as birthplace,
    code_of('sex', sex) as sex,
    code_of('education', education) as final_education,
    education_is_final,
    code_of('education', mother_education) as mother_education,
    code_of('religion', religion) as religion,
    code_of('language', language) as language,
    code_of('labour_status', null) as labour_status
from micro.arrival
order by year, geo, id
