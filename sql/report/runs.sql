-- The runs, those to chart first: the latest baseline of each model, and then the latest of the others.
-- Reads: meta.run
select
    run,
    model,
    scenario,
    status,
    start_year,
    end_year,
    notes,
    version,
    settings,
    strftime(finished_at, '%Y-%m-%d %H:%M') as finished
from meta.run
order by
    scenario = 'baseline' and finished_at = max(finished_at) over (partition by model, scenario, status) desc,
    finished_at desc,
    run
