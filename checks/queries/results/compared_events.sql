-- A part of the checks events_follow_rates: the events that each table states, beside those expected.
-- Grain: source, geo, year, sex, broad age, component. The balance and the events by kind have no age, and a row of the
-- balance covers its whole step.
-- Reads: output.balance, output.component, output.event, output.expected_event, output.heaviest_actor
with
    expected as (
        select geo, year, sex, age, component, coalesce(lowest, 'nan') as lowest, coalesce(highest, 'nan') as highest
        from output.expected_event
    ),

    entry as (
        select 'component' as source, geo, year, sex, $broad_age as age, component, coalesce(n, 'nan') as n
        from output.component
        union all by name
        select 'component' as source, *
        from expected
        union all by name
        select
            'balance' as source,
            geo,
            year,
            sex,
            unnest(['births', 'deaths', 'immigrants', 'emigrants']) as component,
            unnest([births, deaths, immigrants, emigrants]) as n
        from output.balance
        union all by name
        select 'balance' as source, step.geo, step.year, step.sex, component, lowest, highest
        from (select geo, sex, year, unnest(range(year, year_end)) as within from output.balance) as step
        inner join expected on step.geo = expected.geo and step.sex = expected.sex and step.within = expected.year
        union all by name
        select
            'event' as source,
            geo,
            year,
            sex,
            case
                when kind in ('birth', 'death')
                then kind || 's'
                when kind in ('arrival', 'move_in', 'reweighted_up')
                then 'immigrants'
                when kind in ('departure', 'move_out', 'reweighted_down')
                then 'emigrants'
            end as component,
            coalesce(n, 'nan') as n
        from output.event
        union all by name
        select 'event' as source, * exclude (age)
        from expected
        where exists (from output.heaviest_actor)
    )

select
    source,
    geo,
    year,
    sex,
    age,
    component,
    coalesce(sum(n), 0) as n,
    coalesce(sum(lowest), 0) as lowest,
    coalesce(sum(highest), 0) as highest
from entry
where component is not null
group by all
