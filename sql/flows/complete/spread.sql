-- The spread of each model's errors on harmonised flows that it was not shown, for the 90% intervals. An error is
-- ln(observed + 1) - ln(predicted + 1). Small flows have larger ones, so the errors are taken in up to five classes of
-- predicted size, of 100 or more each. The ends are the errors of rank (n + 1) / 20 from either end, so they need 19.
-- For a flow from other years, the errors are the changes between years, which grow with the root of the distance.
-- Grain: model, smallest (the least prediction of a class).
-- Reads: cell, trial
with
    changes as (
        select n, lag(n) over flow as before, year - lag(year) over flow as distance
        from cell
        where n is not null and exists (from cell where carried is not null)
        window flow as (partition by origin, destination order by year)
    ),
    errors as (
        select model, predicted, ln(observed + 1) - ln(predicted + 1) as error
        from trial
        where predicted is not null
        union all
        select 'other_years', unnest([before, n]), unnest([1, -1]) * (ln(n + 1) - ln(before + 1)) / sqrt(distance)
        from changes
        where before is not null
    ),
    classed as (
        select
            *,
            floor(
                (rank() over (partition by model order by predicted) - 1)
                * least(greatest(floor(count(*) over (partition by model) / 100), 1), 5)
                / count(*) over (partition by model)
            ) as class
        from errors
    ),
    sorted as (
        select
            model,
            if(class = 0, '-inf'::double, min(predicted)) as smallest,
            list(error order by error) as errors,
            floor((count(*) + 1) / 20)::integer as place
        from classed
        group by model, class
    )
select model, smallest, least(errors[place], 0) as down, greatest(errors[- place], 0) as up
from sorted
where place > 0
