-- The changes of a line of scenarios in the order in which they apply: a parent's first, then by position, then as
-- inserted.
-- Reads: input.change
select scenario, table_name, condition, expression, column_name
from input.change
where scenario in $lineage
order by list_position($lineage, scenario), position nulls last, rowid
