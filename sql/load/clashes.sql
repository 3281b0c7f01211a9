-- `new_rows` against the stored rows of $table. `fresh_rows` are those that it lacks, and `clashes` has the ids of the
-- stored rows that stand for some of the same people or years.
-- Reads: new_rows
-- name: fresh
create or replace temp table fresh_rows as from new_rows as new anti join $table as old on $same;
create or replace temp table clashes (id bigint);

-- name: overlapping_labels
create or replace temp table $pairs as
select old as stored, new as given
from (select distinct $labels from $table) as old, (select distinct $labels from new_rows) as new
where $overlap;

-- name: by_key
insert into clashes
with others as (select old.rowid as _id, old.* from $table as old anti join new_rows as new on $same)
select distinct old._id from others as old, $pairs, fresh_rows as new where $clash;

-- name: by_group
-- In a table without keys, the rows of one $group go together.
create or replace temp table changed as
select new.unit
from (select $group as unit, list(row($compared) order by file_row_number) as listed from new_rows group by all) as new
anti join (select $group as unit, list(row($compared) order by rowid) as listed from $table group by all) as old
    using (unit, listed);
create or replace temp table fresh_rows as from new_rows where $group in (select unit from changed);
create or replace temp table clashes as select rowid as id from $table where $group in (select unit from changed);
