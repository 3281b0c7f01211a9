-- The events and indicators of a block's $first trajectory beside those that its prepared rates give, each times the
-- block's $share of the run. Grain: geo, year, sex, broad age, figure. The output tables are then emptied for the
-- means.
-- Reads: output.capped, output.checked_trajectory, output.component, output.expected_event, output.expected_indicator
-- Reads: output.move, output.population, output.replicate_indicator
insert into output.checked_trajectory by name
with
    dependency as (
        select geo, year, exact_sum(n) / exact_sum(if(age between 15 and 64, n, 0)) - 1 as ratio
        from output.population
        group by all
        having exact_sum(if(age between 15 and 64, n, 0)) > 0
    ),

    entry as (
        select geo, year, sex, $broad_age as age, component as figure, n
        from output.component
        union all by name
        select geo, year, sex, age, component as figure, lowest, highest
        from output.expected_event
        union all by name
        select geo, year, indicator as figure, value as n
        from output.replicate_indicator
        where replicate = $first and (indicator = 'adr' or (geo, year, indicator) in (select (geo, year, indicator) from output.expected_indicator))
        union all by name
        select geo, year, indicator as figure, min(value) as lowest, max(value) as highest
        from output.expected_indicator
        group by all
        union all by name
        select geo, year, 'adr' as figure, ratio as lowest, ratio as highest
        from dependency
    )

select
    geo,
    year,
    sex,
    age,
    figure,
    coalesce(exact_sum(n), 0) * $share as n,
    coalesce(exact_sum(lowest), 0) * $share as lowest,
    coalesce(exact_sum(highest), 0) * $share as highest
from entry
group by all;

delete from output.population
;

delete from output.component
;

delete from output.move
;

delete from output.capped
;

delete from output.expected_event
;

delete from output.expected_indicator
