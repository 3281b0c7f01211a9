-- Rows of `cells` that have the same keys.
-- Reads: cells
-- name: same_hash
-- The rows whose keys may stand twice. Sorting out equal hashes needs far less memory than grouping by the keys.
create or replace temp table same_hash as
from cells where hash(0, $keys) in (select hash(0, $keys) from cells group by all having count(*) > 1);

-- name: first_pair
select any_value($words), min([_line, _place], 2) as pair
from same_hash
group by true, $keys
having count(*) > 1
order by pair
limit 1
;

-- name: drop_copies
-- Where Eurostat gives areas by name, one that is a region and its only province stands twice, with the same figure.
delete from cells
where _id in (select _id from same_hash qualify row_number() over (partition by $keys, $figure order by _line) > 1)
;
delete from same_hash
where _id not in (select _id from cells)
;
