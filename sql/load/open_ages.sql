-- Where an open group with no stated age begins: after the oldest closed age that its cell has a figure for.
-- Grain: the open group's row. NULL if the cell has no closed ages.
-- Reads: labelled
with oldest as (select cell, max(last_age(label)) as age from labelled where label ~ '[0-9-]+' group by cell)

select labelled.id, (oldest.age + 1) || '+' as label
from labelled
left join oldest using (cell)
where labelled.label = 'OPEN'
