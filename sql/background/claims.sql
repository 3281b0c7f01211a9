-- What becomes of the input rows of the background model. Grain: input row.
-- Reads: background.area, background.origin, input.background_fertility, input.background_origin, input.birthplace
-- Reads: prepared.background_origin
-- name: origins
-- The row that each birthplace takes, as in origins.sql.
with
    place as (
        select birthplace, nullif(listed.birth_group, 'native') as birth_group
        from background.origin
        left join input.birthplace as listed using (birthplace)
    ),

    taken as (
        select
            case
                when birthplace in (select birth_group from prepared.background_origin)
                then birthplace
                when birth_group in (select birth_group from prepared.background_origin)
                then birth_group
                else 'foreign'
            end
        from place
    )

select input_id, if(birth_group = 'native' or birth_group in (from taken), 'used', 'nobody') as fate
from input.background_origin
;

-- name: fertility
-- Of the years up to the start, the paths read only the last.
select
    input_id,
    case
        when geo is null and not exists (from background.area anti join input.background_fertility using (geo))
        then 'overridden'
        when year < max(year) filter (year <= $first_year) over (partition by geo, background)
        then 'years'
        else 'used'
    end as fate
from input.background_fertility
;
