-- Every check of the latest $most checkings, and of those that stand today. The latest come first.
-- A checking stands if it is the last one of a run that still exists, or of something that is no run. A failed run
-- no longer stands once a later run of its model and scenario has been published. What is out of date is asked anew
-- for each report, so the recorded warnings about that are left out.
-- Reads: meta.check_history, meta.run
with
    standing_run as (
        select run
        from meta.run
        qualify
            status = 'done'
            or finished_at
            > coalesce(max(finished_at) filter(status = 'done') over (partition by model, scenario), '-infinity')
    )

select
    * exclude (checked_at),
    strftime(checked_at, '%Y-%m-%d %H:%M:%S') as checked,
    dense_rank() over (order by checked_at desc, run) as checking,
    checked_at = max(checked_at) over (partition by run)
    and (run in (from standing_run) or regexp_matches(run, '^(input$|[a-z]+:|flows-)')) as stands
from meta.check_history
qualify (stands or checking <= $most) and name != 'up_to_date'
order by checking, passed, severity, name
