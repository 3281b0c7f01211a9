-- What becomes of the input rows of the microsimulation. Grain: input row.
-- Reads: prepared.origin
-- name: birthplaces
-- The rows of a table of coefficients that name a birthplace, and match nobody.
select
    input_id,
    case
        when birthplace not in (select birthplace from prepared.origin)
        then 'nobody'
        when
            birth_group is not null
            and birth_group != 'native'
            and birthplace in (select birthplace from prepared.origin where birth_group != 'native')
            and (birthplace, birth_group) not in (select (birthplace, birth_group) from prepared.origin)
        then 'contradiction'
    end as fate
from $terms
where birthplace is not null
;
