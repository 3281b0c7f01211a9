create or replace view meta.check_result as
select * from meta.check_history qualify checked_at = max(checked_at) over (partition by run);

comment on view meta.check_result is 'The results of the latest checking of each run. See meta.check_history.';
