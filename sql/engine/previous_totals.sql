-- The totals of the run that a new one revises: the one that it replaces, or else the latest of its kind.
-- Grain: geo, year. Persons on 1 January.
-- Reads: meta.run, output.population
with
    previous as (
        select run
        from meta.run
        where
            status = 'done'
            and model = $model
            and scenario = $scenario
            and contains(settings, '"variant": ' || $variant || ',')
        order by run = $name desc, finished_at desc
        limit 1
    )

select run as previous_run, geo, year, sum(n::decimal(38, 6))::double as n
from output.population
inner join previous using (run)
group by all
order by all
