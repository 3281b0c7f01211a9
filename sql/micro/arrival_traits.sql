-- The traits of each pair of a kind and a profile that was `drawn`, in the kernels' codes. What the input gives stands,
-- and the rest is copied.
-- Reads: drawn, micro.arrival_kind, micro.profile
select
    code_of('education', coalesce(given.education, copied.education)) as final_education,
    given.education is null as education_is_final,
    code_of('education', coalesce(given.mother_education, copied.mother_education)) as mother_education,
    code_of('religion', coalesce(given.religion, copied.religion)) as religion,
    code_of('language', coalesce(given.language, copied.language)) as language,
    code_of('labour_status', null) as labour_status
from drawn
inner join micro.arrival_kind as given using (kind)
left join micro.profile as copied using (profile)
order by kind, profile
