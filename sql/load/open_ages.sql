-- An open group with no stated age begins after the oldest closed age that its cell has a figure for.
-- Grain of `opened`: the open group's row. It is dropped if the cell has no closed ages, and its label is thus NULL; or
-- if the file gives the same group by its age as well, since that row is enough.
-- Reads: cells, closed_ages, labelled, long
-- name: create
create or replace table open_in_file(id bigint, age integer);

-- name: in_file
-- The same age before any filter, for each row of the file that has no closed age.
insert into open_in_file
select (_line::bigint << 32) + _place, max(last) filter (regexp_matches($value, '[0-9]')) over (partition by true, $others) + 1
from long
left join closed_ages on $age = closed_ages.text
qualify last is null;

-- name: name
create or replace table opened as
with
    oldest as (select cell, max(last_age(label)) + 1 as age from labelled where label ~ '[0-9-]+' group by cell),

    named as (
        select id, cell, greatest(oldest.age, open_in_file.age) || '+' as label
        from labelled
        left join oldest using (cell)
        left join open_in_file using (id)
        where labelled.label = 'OPEN'
    )

select id, label, label is not null and (cell, label) in (select cell, label from labelled) as is_copy
from named;

delete from cells
where _id in (select id from opened where label is null or is_copy)
;

update cells set $key = opened.label from opened where cells._id = opened.id
