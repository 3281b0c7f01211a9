-- The kinds of a mother's children: born where she lives, with her education. Grain: geo, kind, sex of the child.
-- Reads: cohort.birthplace, cohort.kind, cohort.member
select member.geo, mother.kind, child.kind as child_kind, child.sex
from cohort.member as member
inner join cohort.kind as mother on member.kind = mother.kind and mother.sex = 'F'
inner join cohort.birthplace as place on member.area = place.birthplace
inner join
    cohort.kind as child
    on (mother.replicate, place.merged) = (child.replicate, child.birthplace)
    and mother.education is not distinct from child.education
