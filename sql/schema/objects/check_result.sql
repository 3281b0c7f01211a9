create or replace view meta.check_result as
select * from meta.check_history qualify checked_at = max(checked_at) over (partition by run);

comment on view meta.check_result is 'The results of the latest checking of each run. See meta.check_history.';

create or replace macro check_query(run_name, check_name) as
coalesce(
    (select stored.query from meta.check_query as stored where stored.run = run_name and stored.name = check_name),
    error(concat('meta.check_query has no check ', check_name, ' of ', run_name, '. `cohortdb check` stores those of runs.'))
);

comment on macro check_query is 'The SQL of a built-in check. Use it as in: set variable q = check_query(''main'', ''cohorts_close''); from query(getvariable(''q''))';
