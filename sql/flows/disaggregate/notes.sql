-- What the notes and warnings of the split by age, sex and citizenship name.
-- Reads: age_piece, age_split, age_table, input.flow_component, input.flow_profile, output.flow_component, place
-- Reads: possible_split, profile
-- name: split_ages
select distinct geo
from age_table
semi join (from age_piece where piece <> age) using (age)
where geo is not null
;

-- name: assumed_splits
select age
from age_split
where is_assumed and share < 1
;

-- name: thin_splits
select format('{} ({:.0f})', age, persons)
from possible_split
qualify is_thin and cuts = max(cuts) over (partition by age)
;

-- name: partial_tables
-- The profiles that are passed over for a more detailed one with over twice as many migrants.
with sizes as (select direction, geo, year, letters, sum(value) as size from profile group by all)
select part.geo || ' ' || part.direction
from sizes as part
inner join sizes as whole using (direction, geo, year)
where
    part.letters <> ''
    and list_has_all(string_split(whole.letters, ''), string_split(part.letters, ''))
    and part.size > 0
    and part.size < whole.size / 2
;

-- name: unknown_areas
select geo
from input.flow_profile
where geo not in (from place)
union
select geo
from input.flow_component
where geo not in (from place)
;

-- name: empty_profiles
select geo
from profile
group by geo, direction, year, letters
having max(value) = 0
;

-- name: areas_without_components
from place
anti join output.flow_component using (geo)
;

-- name: years_without_components
select period_name(year, last_year)
from output.flow_component
where basis = 'nearest_year'
;

-- name: missing_breakdowns
with
    wanted(letter, way, name) as (
        values
            ('A', null, 'age'),
            ('S', null, 'sex'),
            ('C', 'immigration', 'citizenship of immigrants'),
            ('C', 'emigration', 'citizenship of emigrants')
    )
select name
from wanted
anti join output.flow_component on component = letter and direction is not distinct from way
