-- Macros for our own steps; they exist in the working database only.
--
-- A sum of doubles depends on the order in which threads deliver them. This one adds whole multiples of 2^-30, so
-- it is the same in every run. Each term is rounded to 1e-9 and must be below 8e9.
create or replace macro exact_sum(term) as sum((term * 1073741824)::bigint)::double / 1073741824;

-- The label of a cell in the messages of checks.
create or replace macro cell_name(geo, year, sex) as concat_ws(', ', 'geo=' || geo, 'year=' || year, 'sex=' || sex);
