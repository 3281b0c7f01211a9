-- Small queries of a load. `cells` and `totals` are described in loaders/work.py.
-- Reads: age_sets, cells, clashes, information_schema.tables, kept, labelled, scopes
-- name: table_named
select table_schema, table_name
from information_schema.tables
where
    table_catalog = current_database() and lower($name) in (lower(table_name), lower(table_schema || '.' || table_name))
order by all
;

-- name: areas_with_few_ages
select geo, list(age)
from (select distinct geo, age from cells)
group by geo
having count(*) < 30
order by geo
;

-- name: age_sets
select cell, list_sort(list(label)) as labels
from labelled
where label not in ('TOTAL', 'UNK')
group by cell
;

-- name: scoped_by_age_set
select labelled.* replace (scopes.scope as scope)
from labelled
inner join age_sets using (cell)
inner join scopes using (labels)
;

-- name: weighted_areas
select $area, sum(round($figure * 1000)::hugeint * (hash($cell) % 1000003 + 1)::hugeint), count(*)
from cells
where $year = (select max($year) from cells) and abs($figure) < 1e15
group by all
order by min([_place, _line])
;

-- name: wrong_width
select line, width
from $rows
where width not between $least and $most
limit 1
;

-- name: text_ranges
-- The lowest label of each field, and then the highest of each.
select min(coalesce(columns(*), '')), max(coalesce(columns(*), ''))
from (select $fields from kept)
;

-- name: year_range
select min(least($years)), max(greatest($years))
from cells
;

-- name: first_clash
select $words
from $table
where rowid = (select min(id) from clashes)
;

-- name: part_flags
-- Eurostat's formats join a flag and a status of confidentiality by @, by | or not at all.
update cells set _flag = nullif(trim(regexp_replace(_flag, ' *[@|] *', ' ', 'g')), '') where regexp_matches(_flag, '[@|]')
;
