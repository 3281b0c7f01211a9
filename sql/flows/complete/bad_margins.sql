-- The totals that no matrix with an empty diagonal can have.
-- Reads: margin
with
    areas as (select geo, year, last_year, sum(balanced) as turnover from margin group by all),
    problems as (
        select
            year,
            last_year,
            1 as urgency,
            format(
                'immigration less emigration within the system is {:.1f}, and {}',
                gap,
                if(
                    sides = 0,
                    'no total is estimated that could take up the difference',
                    'the estimated totals are too small to take up the difference'
                )
            ) as problem
        from margin
        where balanced < 0 or (sides = 0 and abs(gap) > 1e-11 * (select max(turnover) from areas))
        union all
        select year, last_year, 2, geo || ' has more migrants than all the other areas can send and receive'
        from areas
        qualify relative_gap(turnover, sum(turnover) over (partition by year) / 2) > 1e-9
    )
select distinct
    'year=' || period_name(year, last_year) as cell, problem || '; check the known totals and the covariates' as problem
from problems
qualify urgency = min(urgency) over (partition by year)
