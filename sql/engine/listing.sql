-- The runs, the latest last, with the outcome of their latest checking.
-- Reads: meta.check_result, meta.run
select
    run,
    model,
    scenario,
    status,
    start_year,
    end_year,
    date_trunc('second', finished_at) as finished_at,
    round(epoch(finished_at - started_at), 1) as seconds,
    coalesce(errors, 0) as errors,
    coalesce(warnings, 0) as warnings,
    left(input_digest, 8) as inputs,
    job
from meta.run as listed
left join
    (
        select
            run,
            count(*) filter(not passed and severity = 'error') as errors,
            count(*) filter(not passed and severity = 'warning') as warnings
        from meta.check_result
        group by run
    ) using (run)
order by listed.finished_at, run
