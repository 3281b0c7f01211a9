-- The age groups, sexes and groups of citizenship that the data have.
-- Grain: letter (A, S or C), level.
-- Reads: profile, supplied
with
    both_inputs as (
        from profile
        union all
        from supplied
    )
select 'A' as letter, age as level
from both_inputs
where age is not null
union
select 'S', unnest(['F', 'M'])
from (select distinct sex from both_inputs where sex is not null)
union
select 'C', citizenship
from both_inputs
where not is_unknown(citizenship)
