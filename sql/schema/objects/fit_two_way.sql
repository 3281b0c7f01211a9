-- Iterative proportional fitting of a two-way table in one query. The recursion holds one factor for each column.
-- The names of its parts begin with two_way_, since they would hide a user's tables of the same names.
create or replace macro fit_two_way(seed, row_key, column_key, row_totals, column_totals) as
table
with recursive
    two_way_row as (select row_key as r, n::double as target from query_table(row_totals)),
    two_way_column as (select column_key as c, n::double as target from query_table(column_totals)),
    two_way_seed as (select row_key as r, column_key as c, n::double as n from query_table(seed)),
    two_way_live as materialized (
        select r, c, n, two_way_row.target as row_target, two_way_column.target as column_target
        from two_way_seed
        inner join two_way_row using (r)
        inner join two_way_column using (c)
        where n > 0 and two_way_row.target > 0 and two_way_column.target > 0
    ),
    two_way_sweep as (
        select distinct 0 as sweep, c, 1::double as factor, 1::double as miss
        from two_way_live
        union all
        select
            sweep + 1,
            c,
            factor * column_target / sum(scaled),
            max(abs(sum(scaled) / column_target - 1)) over ()
        from
            (
                select *, n * factor * row_target / sum(n * factor) over (partition by r) as scaled
                from two_way_sweep
                inner join two_way_live using (c)
                where miss > 1e-11 and isfinite(miss) and sweep < 2000
            )
        group by sweep, c, factor, column_target
    ),
    two_way_last as (from two_way_sweep where sweep = (select max(sweep) from two_way_sweep)),
    two_way_fitted as (
        select r, c, n * factor * row_target / sum(n * factor) over (partition by r) as n
        from two_way_live
        inner join two_way_last using (c)
    ),
    two_way_figure as (
        select n
        from two_way_seed
        union all
        select target
        from two_way_row
        union all
        select target
        from two_way_column
    ),
    two_way_problem as (
        select 1 as priority, 'every n must be a finite number of at least 0' as problem
        from two_way_figure
        where not coalesce(n >= 0 and isfinite(n), false)
        union all
        select 2, concat('the cell ', r::varchar, ', ', c::varchar, ' needs one row in the seed and one in each table of totals')
        from two_way_seed
        left join two_way_row using (r)
        left join two_way_column using (c)
        group by r, c
        having count(*) > 1 or count(two_way_row.target + two_way_column.target) = 0
        union all
        select 3, concat('the rows add up to ', of_rows, ' and the columns to ', of_columns)
        from (select fsum(target) as of_rows from two_way_row), (select fsum(target) as of_columns from two_way_column)
        where abs(of_rows - of_columns) > 1e-11 * of_rows
        union all
        select 4, concat('the row ', r::varchar, ' has a positive total but no seed')
        from two_way_row
        anti join two_way_live using (r)
        where target > 0
        union all
        select 4, concat('the column ', c::varchar, ' has a positive total but no seed')
        from two_way_column
        anti join two_way_live using (c)
        where target > 0
        union all
        select 5, concat('the fit did not converge in ', sweep, ' sweeps; cohortdb fit names the worst cells')
        from two_way_last
        where miss > 1e-11
    ),
    two_way_verdict as (
        select if(count(*) = 0, true, error('fit_two_way: ' || first(problem order by priority, problem))) as is_sound
        from two_way_problem
    )
select r as row_label, c as column_label, coalesce(two_way_fitted.n, 0) as n
from two_way_seed
left join two_way_fitted using (r, c)
where (select is_sound from two_way_verdict)
order by r, c
;

comment on macro table fit_two_way
is 'A two-way table fitted to its totals, as in: from fit_two_way(''seed'', origin, destination, ''leaving'', ''arriving''). Each table has its figures in n.'
;
