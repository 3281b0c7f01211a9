-- An open group with no stated age begins after the oldest closed age that its cell has a figure for.
-- Grain of `opened`: the open group's row. It is dropped if the cell has no closed ages, and its label is thus NULL; or
-- if the file gives the same group by its age as well, since that row is enough.
-- Reads: cells, labelled
create or replace table opened as
with oldest as (select cell, max(last_age(label)) + 1 as age from labelled where label ~ '[0-9-]+' group by cell)
select id, age || '+' as label, age is not null and (cell, age || '+') in (select cell, label from labelled) as is_copy
from labelled
left join oldest using (cell)
where labelled.label = 'OPEN';

delete from cells
where _id in (select id from opened where label is null or is_copy)
;

update cells set $key = opened.label from opened where cells._id = opened.id
