-- The age labels that each cell has. Few sets of labels occur, and each is worked out once.
-- Grain: cell, which holds all keys but age.
-- Reads: labelled
select cell, list_sort(list(label)) as labels from labelled where label not in ('TOTAL', 'UNK') group by cell
