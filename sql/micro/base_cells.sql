-- The base population's cells in the kernels' codes (see CELL in udf/lifecourse/layout.py).
-- A cell's identity comes from its labels, so it does not depend on what other cells there are.
-- Reads: micro.base
select
    md5_number_lower(to_json([$labels])::varchar) as id,
    actors,
    to_units(n) as weight,
    -1 as year,
    age,
    coalesce(first_age(duration), 0) as shortest_stay,
    coalesce(last_age(duration), 999) as longest_stay,
    greatest(coalesce(first_age(age_at_arrival), 0), if(generation = '1', 15, 0)) as youngest_arrival,
    least(coalesce(last_age(age_at_arrival), 999), if(generation = '1.5', 14, 999)) as oldest_arrival,
    code_of('geo', geo) as geo,
    code_of('birthplace', birthplace) as birthplace,
    code_of('sex', sex) as sex,
    code_of('education', education) as final_education,
    code_of('education', mother_education) as mother_education,
    code_of('religion', religion) as religion,
    code_of('language', language) as language,
    code_of('labour_status', labour_status) as labour_status,
    coalesce(generation = '2', false) as mother_born_abroad
from micro.base
order by geo, sex, age, id
