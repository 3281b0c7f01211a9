-- The chance of each final level of education (QuantMig 2023, equation 1). Grain: outcome and the axes of the logits.
-- The chance of `high` is capped, and where the two extrapolated logits cross, it is cut to that of `medium` or more.
-- Reads: logit
with
    cumulative as (
        select
            * exclude (outcome, logit),
            max(logistic(logit)) filter (outcome = 'medium') as at_least_medium,
            least(
                max(logistic(logit)) filter (outcome = 'high'), $cap, max(logistic(logit)) filter (outcome = 'medium')
            ) as high
        from logit
        group by all
    )

select
    * exclude (at_least_medium, high),
    unnest(['low', 'medium', 'high']) as outcome,
    unnest([1 - at_least_medium, at_least_medium - high, high]) as chance
from cumulative
